# All that is needed to plan for a CAV, or to predict a human. Answer with a Trajectory.
# Times are simulated; a position is along the vehicle's path from its entry.

uint64 run
int64 tick
float64 time                # s, when the trajectory must start
int64 vehicle               # its id in WorldState
int64 kind                  # the constants are in WorldState
int64 path                  # index into the paths of Road
float64 p                   # m, position of the front bumper
float64 v                   # m/s
int64 decision              # a human's choice at amber; the constants are in Commands

# When this vehicle may cross the stop line, as announced so far. One item each, in s.
float64[] green_start
float64[] green_end

# What it must stay behind. Each item is one cubic piece of the motion of a rear bumper along this
# vehicle's path, as in Trajectory. A conflict zone that someone is clearing stands still,
# and so does the place at which a vehicle that gives way must wait, until a gap opens.
float64[] ahead_start       # s
float64[] ahead_p           # m
float64[] ahead_v           # m/s
float64[] ahead_u           # m/s^2
float64[] ahead_jerk        # m/s^3
float64[] ahead_end         # s, when the piece stops applying
float64[] ahead_standstill  # m, the gap to keep to it at rest
float64[] ahead_decel       # m/s^2, the hardest that it can brake
float64[] ahead_priority    # s: it binds only if this vehicle crosses the line later; -inf if always

# The limits to plan within, as a real vehicle may have its own. 0 for those of the scenario's CAVs.
# The speed limits of its path in Road hold as well.
float64 max_speed           # m/s
float64 max_accel           # m/s^2
float64 max_decel

int64 vehicle_class         # the constants are in WorldState
float64 amber               # s that follow the first green; 0 for the scenario's
float64 u                   # m/s^2, the acceleration that a plan without a jolt starts from
