"""Private. Count files, and sweeps over many runs."""
