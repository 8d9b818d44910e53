# A busy but unsaturated street. Every other scenario starts from these values. Units are SI.
format: 1
seed: 1                       # the same arrivals at every penetration and under every policy
step: 0.1                     # s per tick
penetration: 0.5              # share of CAVs: 0 to 1, or 70%
fuel_weight: null             # s of travel time that glide and predictive give for a gram of petrol

demand:
  rate: 1000                  # veh/h over all approaches; with volumes, their mean is scaled to it
  vehicles: 60                # how many arrive, or
  duration: null              # for how many seconds they do
  arrivals: null              # a CSV (time,approach,turn,kind,speed) instead of random arrivals
  headways: poisson           # or uniform
  approaches: {N: 1, E: 1, S: 1, W: 1}            # weights, by the side that vehicles come from
  turns: {left: 0.2, through: 0.65, right: 0.15}  # weights
  volumes: null               # instead of the weights: veh/h for each interval, [{NBL: 60, ...}]
  interval: 3600              # s that each item of volumes lasts
  entry_speed: [12, 15]       # m/s, drawn evenly between the two; never over the leg's limit
  classes: {}                 # shares, such as {lorry: 3%, bus: 1%}; the rest are cars

road:
  approach_length: 250        # m from entry to stop line
  departure_length: 100       # m from stop line to the end of the trip, along the path
  lane_width: 3.5
  corner_radius: 5            # m from the edge of the widest road to the stop lines
  lateral_acceleration: 3     # m/s² in turns; null for no slowing
  conflict_zones: true        # yield to whoever is still clearing; false is unsafe, as in the paper
  lanes:                      # from the centre line out; omit a leg for a T-junction
    N: [L, TR]
    E: [L, TR]
    S: [L, TR]
    W: [L, TR]
  bays: {}                    # m of storage in a turn's own lanes, such as {NBL: 45}
  speed_limits: {}            # m/s on each leg, such as {N: 13.9, E: 11.1}; one number sets all
  bearings: {}                # degrees clockwise from north; a leg left out lies as it is named
  setback: null               # m from each corner to the stop line; null puts them in a square
  drive_on: right
  map: null                   # a Lanelet2 map, SUMO network or .sumocfg, instead of the shape above
  junction: null              # its id there; they are listed if there is a choice
  survey: null                # what was read from the map, kept so that a result needs no map

vehicle:                      # a car
  length: 5
  width: 1.8

# These limits cap those of the driver or the CAV.
lorry: {length: 10, width: 2.5, max_speed: 25, max_accel: 1.1, max_decel: 6}
bus: {length: 12, width: 2.5, max_speed: 25, max_accel: 1.2, max_decel: 6}

signal:
  policy: pressure            # fixed, actuated, pressure, predictive, or external for your own node
  cycle: 60                   # s; fixed, pressure, and rings with a coordinated phase
  min_green: 5
  amber: 3
  all_red: null               # s; null for as long as clearance needs, and at least 1
  update: 0.5                 # pressure: the share of a cycle at which the next is announced
  max_wait: 70                # predictive: the most s of red for the first vehicle in any lane
  phases: null                # such as [[NBT, NBR, SBT, SBR], [NBL, SBL], ...]; null to derive them
  splits: null                # fixed: a weight per phase for the time above min_green; null is even
  permissive: []              # movements that may share a green with their foes, and give way
  turn_on_red: []             # approaches whose kerbside turn may go on red, after a stop
  rings: null                 # instead of phases: [{movements, ring, barrier, max_green, ...}, ...]
  max_green: 40               # actuated: s from a call on another phase
  passage: 2                  # actuated: s that green lasts once its detectors are empty
  detector: 15                # actuated: the length in m of each lane's presence detector
  detectors: {}               # those of another length, by movement, such as {NBT: 30}

cav:
  planner: auto               # paper or glide; auto is glide with predictive, max_jerk or fuel_weight
  max_speed: 20
  max_accel: 5
  max_decel: 5
  reaction_time: 1.2          # φ in the rear-end constraint: gap ≥ φ·v + γ
  standstill: 2               # γ behind a CAV, bumper to bumper
  standstill_behind_human: 3  # γ behind anyone else
  cross_on_amber: false
  search_step: 0.1            # Δt of Algorithm 1
  max_jerk: null              # m/s³; with it, plans have no jump and keep within +2 and −3 m/s²

hdv:                          # the Intelligent Driver Model
  desired_speed: 15
  max_accel: 2.5
  comfortable_decel: 2        # β
  firm_decel: 3.5             # a driver stops at amber if this is enough
  max_decel: 9
  headway: 1.5                # τ
  standstill: 2
  exponent: 4
  closes_on_red: true         # Δv = v towards a red light; false is the paper's Δv = 0
  variation: 0                # each driver's parameters lie within this share of the above
  deviation: 1                # m from the prediction at which a human is predicted again
  start_delay: 0              # s that a driver at rest takes to react to green
  critical_gap: 4.5           # s; the least gap that anyone who gives way accepts

# Scripted humans. {vehicle: 3, position: 120, decel: 8, duration: 30} makes vehicle 3 a human who
# brakes at 8 m/s² from 120 m along the path, and drives on 30 s after starting to brake.
incidents: []

external:
  planner: 0                  # share of CAVs whose plan requests go to your own planner
  vehicles: []                # real vehicles: {name, approach, turn, ...}; see docs/integration.md
  lockstep: false             # wait for their odometry on every tick; for simulated stacks

output:
  trajectories: true
  report: true
  bag: false
  warm_up: 0                  # s at the start whose arrivals are left out of the summary's figures
