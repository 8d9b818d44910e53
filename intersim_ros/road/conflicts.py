"""Where two paths share road: a common lane, a crossing or a merge."""

import itertools

import numpy as np

from intersim_ros.model.arrays import Records, record_type
from intersim_ros.model.scenario import Size
from intersim_ros.road.geometry import centre_line

# pairs[a, b] is how path a meets path b, in positions along a.
PAIR = record_type(
    split=float,  # they share a lane until a's tail passes here; -inf if they never do
    conflict=bool,  # they cross or merge
    zone_start=float,  # the conflict zone, which a occupies from its nose to its tail
    zone_end=float,
    merge=bool,  # they come from different lanes and leave on the same one
)
_SPACING = 0.25  # m between the points compared
_MARGIN = 0.2  # m of air between outlines


def pair_table(paths: Records, size: Size) -> Records:
    positions = [np.arange(path.line, path.box_end + _SPACING, _SPACING) for path in paths]
    points = [centre_line(*each) @ (1, 1j) for each in zip(paths, positions, strict=True)]
    # A body is a chord of its arc, so it cuts the corner by the chord's sagitta.
    reach = size.width / 2 + size.length**2 * np.abs(paths["curvature"]) / 8
    pairs = np.zeros((len(paths), len(paths)), PAIR)
    pairs["split"] = np.where(np.eye(len(paths)), np.inf, -np.inf)
    for a, b in itertools.combinations(range(len(paths)), 2):
        near = np.abs(points[a][:, None] - points[b]) < reach[a] + reach[b] + _MARGIN
        if not near.any():
            continue
        for own, other, touched in ((a, b, near.any(axis=1)), (b, a, near.any(axis=0))):
            pair, stretch = pairs[own, other], positions[own][touched]
            if paths[a].lane == paths[b].lane:
                pair.split = stretch[-1] + _SPACING
                continue
            pair.conflict = True
            pair.merge = paths[a].exit_lane == paths[b].exit_lane
            pair.zone_start = max(stretch[0] - _SPACING, paths[own].line)
            pair.zone_end = stretch[-1] + _SPACING
    return pairs
