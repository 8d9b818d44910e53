# The greens announced so far. Once announced, green may be extended but never withdrawn.

uint64 run                  # copy from the WorldState that this answers
int64 tick                  # likewise

# Greens, one item each, in order of start. Times are simulated, in s.
int64[] phase               # index into Road.phases
float64[] start
float64[] end               # amber follows, then all-red

float64 update_at           # s, when the controller wants to be asked again
