"""The vocabulary that the agents share: the scenario, trajectories, limits and messages."""
