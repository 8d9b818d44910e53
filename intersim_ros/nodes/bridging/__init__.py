"""The Autoware bridge's conversions. Only `messages` imports Autoware or ROS."""
