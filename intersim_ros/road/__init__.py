"""The road as a table of paths: their geometry, their conflicts, and the phases."""
