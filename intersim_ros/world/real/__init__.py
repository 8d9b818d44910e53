"""Real vehicles: outlines wherever they are measured, and what they may be told to do."""
