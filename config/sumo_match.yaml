# The intersection that benchmarks/ builds in Eclipse SUMO, for comparing the two.
demand:
  rate: 1800
  vehicles: 200

road:
  departure_length: 50
  lane_width: 3.2
  corner_radius: 4
  lateral_acceleration: null  # no slowing for turns

signal:
  cycle: 60                   # 40 s is oversaturated at this demand
  all_red: 1

cav:
  reaction_time: 1
  standstill_behind_human: 2  # as SUMO's minGap, whoever leads

hdv:
  max_accel: 5
