# The intersection and the settings of the run. Latched: all that a node needs in order to join.
# The frame is `map`: that of road.map, or else with its origin at the centre of the intersection,
# x east and y north. Units are SI.

uint32 world                # names the world process, as in Heartbeat
string scenario             # every setting, as the YAML text of scenario.yaml
float64 speed               # simulated seconds per second; 0 in lockstep

# Movements. WorldState has one light for each.
string[] movement_name      # as in traffic counts: NBL is northbound, turning left
bool[] conflicts            # [a * movements + b]: a and b may not be green together
bool[] gives_way            # likewise: they may be, and then a gives way to b

# Phases
string[] phases             # the movements that each turns green, as in "NBT NBR SBT SBR"
float64 min_green           # s
float64 clearance           # s of amber and all-red between greens that conflict; enough for any phase
float64[] phase_amber       # s, for each phase
float64[] phase_clearance

# Paths, one item each: a position is in m along the path from its entry.
# x to curvature give its shape if it has one arc at most; the segments below always do.
int64[] movement            # index into movement_name
int64[] lane                # paths with the same number share their stop line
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
int64[] entry_lane          # the lane that it starts in, which is not its own if that is a bay
float64[] speed_limit       # m/s up to the line; inf if there is none
float64[] exit_speed_limit  # m/s from the line on
float64[] wait              # position at which it waits for a gap; inf if it never gives way
bool[] turns_on_red
bool[] takes_heavy          # lorries and buses may use it
int64[] signal_group        # the id of its traffic light's regulatory element in the Lanelet2 map

# The lines and arcs that the paths are chains of, one item each, in order.
int64[] segment_path
float64[] segment_start     # position; it lasts until the next of its path starts
float64[] segment_x         # m, at its start
float64[] segment_y
float64[] segment_heading   # rad
float64[] segment_curvature # 1/m
