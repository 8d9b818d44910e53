"""Private. The vocabulary that the agents share: scenario, road, trajectories, messages."""
