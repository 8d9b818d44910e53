# 180 cells, 3 seeds and 200 vehicles: 108,000 trips, none of which may fail the audit.
title: Soak
scenario: default
seeds: 3

settings:
  demand.vehicles: 200

grid:
  penetration: [0%, 25%, 50%, 75%, 100%]
  signal.policy: [fixed, pressure, predictive]
  demand.rate: [300, 1200, 2400, 3600]
  hdv.variation: [0, 0.15, 0.3]
