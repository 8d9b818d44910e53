format: 1
seed: 1
step: 0.2
penetration: 0.5
incidents: []
demand:
  rate: 2400.0
  vehicles: 5
  duration: null
  arrivals: null
  headways: poisson
  approaches: {N: 1.0, E: 1.0, S: 1.0, W: 1.0}
  turns: {left: 0.2, through: 0.65, right: 0.15}
  volumes: null
  interval: 3600.0
  entry_speed: [12.0, 15.0]
road:
  approach_length: 60.0
  departure_length: 30.0
  lane_width: 3.5
  corner_radius: 5.0
  lateral_acceleration: 3.0
  conflict_zones: true
  lanes:
    N: [L, TR]
    E: [L, TR]
    S: [L, TR]
    W: [L, TR]
vehicle: {length: 5.0, width: 1.8}
signal: {policy: pressure, cycle: 40.0, min_green: 5.0, amber: 3.0, all_red: null, update: 0.5, max_wait: 90.0, phases: null, splits: null}
cav: {planner: auto, max_speed: 20.0, max_accel: 5.0, max_decel: 5.0, reaction_time: 1.2, standstill: 2.0, standstill_behind_human: 3.0, cross_on_amber: false, search_step: 0.1}
hdv: {desired_speed: 15.0, max_accel: 2.5, comfortable_decel: 2.0, firm_decel: 3.5, max_decel: 9.0, headway: 1.5, standstill: 2.0, exponent: 4, closes_on_red: true,
  variation: 0.0, deviation: 1.0}
external:
  planner: 0.0
  vehicles: []
output: {trajectories: true, report: false, bag: false}
