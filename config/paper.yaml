# Section VI of the paper (arXiv 2504.05101); docs/method.md says where each value comes from.
step: 0.05
penetration: 0.7

demand:
  rate: 1800                  # one vehicle every 2 s
  headways: uniform
  vehicles: 200
  turns: {left: 0.5, through: 0.25, right: 0.25}  # 8 equal lanes; the outer one splits evenly
  entry_speed: [10, 10]

road:
  approach_length: 260
  departure_length: 332
  lane_width: 5.25
  corner_radius: 29.5         # puts the stop line 40 m from the centre
  lateral_acceleration: null  # the paper turns at full speed

vehicle:
  length: 2.5
  width: 1.2

signal:
  policy: pressure
  cycle: 40
  min_green: 1                # T_min is 4 s, of which the last 3 show amber
  amber: 3
  all_red: 0

cav:
  reaction_time: 1.2
  standstill: 2.5             # 5 m front to front
  standstill_behind_human: 2.5
  cross_on_amber: true        # amber still counts as green

hdv:
  max_accel: 5
  standstill: 2.5
