# A CAV's plan or a human's prediction: the position of the front bumper along its path, in pieces.
# At s seconds into a piece it is p + v s + u s^2 / 2 + jerk s^3 / 6.

uint8 UNCONSTRAINED=0       # mode
uint8 CONSTRAINED=1
uint8 STANDBY=2             # it stops before the line and waits for green
uint8 FALLBACK=3            # no plan: the world drives it, following and obeying the light
uint8 HUMAN=4

uint64 run                  # copy from the PlanRequest that this answers
int64 tick                  # likewise
int64 vehicle               # likewise
int64 mode

# Pieces, one item each. The first starts at the request's time, p and v. Each lasts until the next
# one starts. The last lasts for ever, so its u and jerk are 0.
float64[] start             # s of simulated time
float64[] p                 # m
float64[] v                 # m/s
float64[] u                 # m/s^2
float64[] jerk              # m/s^3

float64 replan_at           # s, when to ask again; inf for no wish
