# What the paper's lack of clearance time does, with and without yielding in conflict zones.
title: Clearance in the paper's setting
scenario: paper
seeds: 10

settings:
  signal.cycle: 30

cases:
  as the paper: {road.conflict_zones: false}
  yielding: {road.conflict_zones: true}

grid:
  penetration: [0%, 50%, 70%, 100%]
