"""Real vehicles' topics: odometry in, and guidance out."""
