# The intersection and the settings of the run. Latched: all that a node needs in order to join.
# The frame is `map`: origin at the centre of the intersection, x east, y north. Units are SI.

uint32 world                # names the world process, as in Heartbeat
string scenario             # every setting, as the YAML text of scenario.yaml
float64 speed               # simulated seconds per second; 0 in lockstep

# Movements. WorldState has one light for each.
string[] movement_name      # as in traffic counts: NBL is northbound, turning left
bool[] conflicts            # [a * movements + b]: a and b may not be green together

# Phases
string[] phases             # the movements that each turns green, as in "NBT NBR SBT SBR"
float64 min_green           # s
float64 clearance           # s of amber and all-red between greens that conflict

# Paths, one item each: a straight approach, at most one arc, and a straight departure.
# A position is in m along the path from its entry.
int64[] movement            # index into movement_name
int64[] lane                # paths with the same number share their approach
int64[] exit_lane           # paths with the same number share their departure
float64[] x                 # m, of the entry
float64[] y
float64[] heading           # rad anticlockwise from east, at the entry
float64[] line              # position of the stop line
float64[] arc_start         # position
float64[] arc_end           # position
float64[] curvature         # 1/m, positive to the left; 0 on a through path
float64[] turn_speed        # m/s, the limit from the line to the arc's end; inf if there is none
float64[] box_end           # position at which the exit lane starts
float64[] end               # position at which the trip ends
