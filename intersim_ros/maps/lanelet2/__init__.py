"""Reading and writing Lanelet2 maps."""
