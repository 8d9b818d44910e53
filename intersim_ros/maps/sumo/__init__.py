"""Reading SUMO's files."""
