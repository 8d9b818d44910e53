# Intersection 96 (Terrace Road & Broadway Road)
# Note: the peak-hour factor is not applied, so demand is even over the hour.
# Note: the signal is the file's: 2 phases under the actuated policy, on a 110 s cycle; left turns
# that give way: NBL, SBL, EBL, WBL.
# Note: not modelled: pedestrians, cyclists, platoons from upstream signals, grades and changes of
# lane.
# Note: without CAVs, demand is within capacity, at an estimated 36% of it.
preset: street
demand:
  classes: {lorry: 0.02}
  interval: 3600
  volumes:
  - {NBL: 34, NBT: 7, NBR: 23, SBL: 43, SBT: 9, SBR: 90, EBL: 56, EBT: 652, EBR: 23, WBL: 27, WBT: 1399, WBR: 53}
road:
  bays: {NBR: 10, SBR: 10, EBL: 21.3, WBL: 39.6}
  lane_width: 3.66
  lanes:
    N: [LT, R]
    E: [L, T, T, TR]
    S: [LT, R]
    W: [L, T, T, TR]
  speed_limits: {N: 13.41, E: 20.12, S: 13.41, W: 20.12}
signal:
  amber: 4.5
  cycle: 110
  detector: 15.2
  max_wait: 70
  rings:
  - movements: [EBL, EBT, EBR, WBL, WBT, WBR]
    barrier: 1
    ring: 1
    min_green: 28
    max_green: 74
    passage: 0.2
    amber: 4.5
    all_red: 1.5
    recall: max
    coordinated: true
  - movements: [NBL, NBT, NBR, SBL, SBT, SBR]
    barrier: 1
    ring: 1
    min_green: 5
    max_green: 24
    passage: 2
    amber: 4
    all_red: 2
    recall: none
  turn_on_red: [S, N, W, E]
