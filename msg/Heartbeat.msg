# A sign of life, sent several times a second by each of intersim's processes.

uint8 STARTING=0            # status
uint8 READY=1
uint8 ENDED=2

string name                 # world, hdv, signal, planners_0, ...
uint32 world                # the world process that it serves; 0 before it has found one
uint32 pid
float64 started             # s since 1970
uint8 status
uint32 planners             # from the world: the hosts must have cav_<k> for every k below this
