# The traffic around a real vehicle, in the frame, clock and scale of its odometry.

std_msgs/Header header
float64 path_step               # s between the points of each path
Object[] objects
