# A signalised street as it is found, with drivers calibrated to field values: docs/streets.md.
fuel_weight: 0.3             # as if an hour were worth 16 litres of petrol

demand:
  rate: 1500
  vehicles: 100
  entry_speed: [30, 30]       # so at the limit
  classes: {lorry: 2%, bus: 1%}

road:
  departure_length: 200       # room to get back up to speed, which delay must count
  lane_width: 3.6
  corner_radius: 7
  setback: 3                  # a pedestrian crossing
  speed_limits: 15.6          # 35 mph

signal:
  policy: actuated
  cycle: 70
  amber: 3.5
  permissive: [NBL, NBR, SBL, SBR, EBL, EBR, WBL, WBR]
  turn_on_red: [N, E, S, W]

cav:
  max_speed: 30
  max_accel: 2.5
  max_jerk: 2.5
  reaction_time: 0.8          # they know the plans of those ahead
  cross_on_amber: true        # an actuated green is sure for too short a time to plan on

hdv:
  desired_speed: 30           # the limits are lower
  max_accel: 2.5
  comfortable_decel: 2.5
  headway: 1.05
  standstill: 2.3
  variation: 0.1
  start_delay: 1.1
  deviation: 0.5
