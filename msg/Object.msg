# Another vehicle, as a real vehicle is shown it: in the frame and at the scale of the Objects.

int64 id                        # as in WorldState; -1 for a real vehicle that is not on a trip
int64 kind                      # the constants are in WorldState
geometry_msgs/Pose pose         # on the ground under its centre
geometry_msgs/Vector3 size      # m: length, width and height
geometry_msgs/Vector3 velocity  # m/s, along the axes of the frame

# Where its centre is planned or predicted to be: one path_step after the stamp, then two, ...
float64[] path_x
float64[] path_y
int64 vehicle_class             # the constants are in WorldState
