"""Where vehicles would touch outside the junction, where no rule keeps them apart."""

import numpy as np
from scipy.spatial import KDTree

from intersim_ros.model.arrays import Floats, Records
from intersim_ros.model.scenario import Size
from intersim_ros.road.conflicts import swept

_AIR = 0.1  # m


def clashes(paths: Records, car: Size, largest: Size) -> list[tuple[Floats, Floats]]:
    """For each path, the metres before its line and past the junction at which it is touched."""
    bands = [
        swept(path, np.arange(0.0, path.end + 1), largest if path.takes_heavy else car, car, False)
        for path in paths
    ]
    owner = np.concatenate([np.full(len(band.positions), k) for k, band in enumerate(bands)])
    positions, centres, radii = map(np.concatenate, zip(*bands, strict=True))
    tree = KDTree(np.column_stack([centres.real, centres.imag]))
    pairs = tree.query_pairs(2 * radii.max() + _AIR, output_type="ndarray").T
    pairs = pairs[:, abs(np.subtract(*centres[pairs])) < radii[pairs].sum(axis=0) + _AIR]
    before = (paths["line"][owner] - positions)[pairs]
    beyond = (positions - paths["box_end"][owner])[pairs]

    def same(key: str) -> Floats:
        return np.asarray(np.equal(*paths[key][owner[pairs]]))

    follows = same("lane") & (beyond < 0).all(axis=0)
    follows |= same("entry_lane") & (before > -2).all(axis=0)
    follows |= same("exit_lane") & (before < 0).all(axis=0)
    follows |= np.equal(*owner[pairs]) & (abs(np.subtract(*positions[pairs])) < 20)
    whose, before, beyond = (each[:, ~follows] for each in (owner[pairs], before, beyond))
    return [
        (before[(whose == k) & (before > 0)], beyond[(whose == k) & (beyond > 0)])
        for k in range(len(paths))
    ]
