# What the human drivers do over the next step.

uint8 UNDECIDED=0           # decision
uint8 STOP=1
uint8 GO=2

uint64 run                  # copy from the WorldState that this answers
int64 tick                  # likewise

# One item for each human.
int64[] id
float64[] u                 # m/s^2
int64[] decision            # the choice at amber
