import re

import pytest
from count_files import UTDF

from intersim_ros import InputError


@pytest.mark.parametrize(
    ("text", "asked", "message"),
    [
        (UTDF, {}, "'1' (Oak Ave & Elm St), '2' (Oak Ave & Pine St)"),
        (UTDF, {"intersection": "1", "peak": "am"}, "has volumes without times"),
        (UTDF.replace("WBL", "NEL"), {"intersection": "1"}, "NEL has '15' veh/h"),
    ],
    ids=lambda value: value[-25:] if isinstance(value, str) else "",
)
def test_what_is_unclear_is_refused_with_the_cause(read, text, asked, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text, **asked)


def test_utdf_gives_lanes_and_speed_limits(read):
    reading = read(UTDF, "elm")
    assert reading.lanes == {
        "S": ["L", "T", "TR"],
        "N": ["L", "T", "R"],
        "W": ["LTR"],
        "E": ["LT", "TR"],
    }
    assert reading.notes == ["WBR has traffic but no lane, so it shares the nearest"]
    assert reading.speed_limits == {"S": 17.88, "N": 17.88, "W": 11.18, "E": 11.18}
    assert read(UTDF.replace("Metric,0", "Metric,1"), "1").speed_limits["S"] == 11.11
