"""From a map's points to paths that vehicles can drive."""
