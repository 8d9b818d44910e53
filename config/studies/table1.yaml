# Table I of the paper (arXiv 2504.05101), with its printed travel times as the reference.
title: Table I of the paper
scenario: paper
seeds: 20

cases:
  fixed 40 s: {signal.policy: fixed, signal.cycle: 40}
  pressure 20 s: {signal.policy: pressure, signal.cycle: 20}
  pressure 30 s: {signal.policy: pressure, signal.cycle: 30}
  pressure 40 s: {signal.policy: pressure, signal.cycle: 40}

grid:
  penetration: [0%, 50%, 70%]

reference:
  mean_travel_time:
    fixed 40 s: [58.46, 67.26, 61.05]
    pressure 20 s: [70.3, 55.46, 47.87]
    pressure 30 s: [56.77, 59.13, 57.08]
    pressure 40 s: [70.35, 67.36, 67.26]
