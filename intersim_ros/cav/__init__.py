"""The planner of one connected automated vehicle (CAV)."""
