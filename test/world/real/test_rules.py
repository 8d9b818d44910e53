"""Each rule for what may be sent, on a straight road whose line is at 100 m and zone at 104 m."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from intersim_ros.model.real_vehicle import Pose
from intersim_ros.world.real.rules import Situation, fault

GREEN, AMBER, RED = [[-10, 30]], [[-10, -0.1]], [[20, 30]]
CASES = {  # where it is, its speed, what it is told, what else holds, and the rule that is broken
    "on through green": (60, 10, 0, {}, None),
    "not a number": (60, 10, math.nan, {}, "not finite"),
    "from 2 m ahead": (60, 10, 0, {"ahead": 2}, "starts away"),
    "faster than it may": (60, 13, 1, {}, "limits"),
    "harder than it can": (60, 10, -5, {}, "limits"),
    "over the line on red": (60, 10, 0, {"greens": RED}, "against the light"),
    "to a stop before the line on red": (60, 10, -2, {"greens": RED}, None),
    "through an amber that it could stop for": (80, 10, 0, {"greens": AMBER}, "against the light"),
    "through an amber that it cannot stop for": (92, 10, 0, {"greens": AMBER}, None),
    "on through a red that it cannot stop for": (95, 10, 0, {"greens": RED}, "against the light"),
    "its hardest for that red": (95, 10, -4, {"greens": RED}, None),
    "off from over the line on red": (101, 0, 1, {"greens": RED}, "against the light"),
    "off from over the line on green": (101, 0, 1, {}, None),
    "out of a conflict zone on red": (106, 0, 1, {"greens": RED}, None),
    "on towards a standing vehicle": (60, 10, 0, {"stop_by": 73}, "no room"),
    "on while off its route": (60, 10, -1, {"on_path": False}, "off its route"),
}


@pytest.mark.parametrize("case", CASES)
def test_a_vehicle_is_sent(case):
    p, v, u, given, expected = CASES[case]
    times = np.arange(41) * 0.2
    driven = np.minimum(times, v / -u) if u < 0 else times
    along, zeros = p + given.get("ahead", 0) + v * driven + u * driven**2 / 2, 0 * times
    points = np.column_stack([times, along, along, zeros, zeros, v + u * driven, u + zeros, zeros])
    limits = {"max_speed": 14, "max_accel": 2, "max_decel": 4}
    situation = Situation(
        car=SimpleNamespace(p=p, v=v, stop_by=given.get("stop_by", math.inf), **limits),
        pose=Pose(p, 0, 0),
        line=100,
        zone=104,
        greens=np.array(given.get("greens", GREEN), float),
        amber=3,
        usable_amber=0,
        entered_lawfully=False,
        held=False,
        on_path=given.get("on_path", True),
    )
    found = fault(points, situation)
    assert expected in found if expected else found is None
