"""The world's side of ROS: its loop, topics, services and bookkeeping."""
