"""examples/ holds the programs of release 0.1.0 (commit 97b74dd). They are never edited."""

from pathlib import Path

import pytest

EXAMPLES = Path(__file__).with_name("examples")


@pytest.mark.parametrize(
    ("name", "options", "kinds"),
    [
        ("own_planner", [], {"CAV", "HDV"}),
        ("own_signal", [], {"CAV", "HDV"}),
        ("real_vehicle", ["--speed", "3"], {"CAV", "HDV", "external"}),
    ],
)
def test_a_released_example_runs_unchanged(rig, name, options, kinds):
    example = rig.start(EXAMPLES / f"{name}.py")
    run = rig.run(EXAMPLES / f"{name}.yaml", *options)
    rig.finish(run)
    run.assert_passed()
    assert {trip["kind"] for trip in run.rows("trips.csv")} == kinds
    refusals = [line for line in run.output.splitlines() if "refused" in line]
    # A busy machine can hold up a message in a paced run; nothing else may be refused.
    assert run.summary["planner"]["refused"] == 0 and all("stale" in line for line in refusals)
    assert not example.ended, example.output
