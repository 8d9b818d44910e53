# A real vehicle's own light, in the frame, clock and scale of its odometry.

uint8 GREEN=0                   # colour
uint8 AMBER=1
uint8 RED=2

std_msgs/Header header
uint8 colour

# The greens under way or announced, one item each. None is ever withdrawn, and one may grow longer.
builtin_interfaces/Time[] green_start
builtin_interfaces/Time[] green_end
float64 amber                   # s that follow each green

geometry_msgs/Pose stop_line    # where the route crosses it, facing along the route
float64 distance                # m along the route from the front bumper; negative past the line,
                                # and NaN while the vehicle is not on a trip
