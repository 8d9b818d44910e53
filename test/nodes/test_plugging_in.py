"""A planner and a signal controller as separate processes, and what becomes of bad answers."""

import math

import pytest

pytest.importorskip("rclpy")
from dds_rig import EXAMPLES, SHORT

from intersim_ros import msg


def refusal(rig, topic):
    return rig.status(topic).get("message", "")


def test_the_example_planner_drives_its_share_of_the_cavs(rig):
    asked = set()
    rig.listen(msg.PlanRequest, "external/request", lambda request: asked.add(request.vehicle))
    rig.start(EXAMPLES / "own_planner.py")
    run = rig.watched_run(EXAMPLES / "own_planner.yaml")
    rig.finish(run)
    run.assert_passed()
    cavs = {int(trip["id"]) for trip in run.rows("trips.csv") if trip["kind"] == "CAV"}
    assert asked and asked < cavs
    modes = {row["mode"] for row in run.rows("trajectories.csv") if int(row["id"]) in asked}
    assert modes == {"constrained", "standby"}
    assert "refused" not in run.output


def test_the_example_signal_controller_runs_the_lights(rig):
    rig.start(EXAMPLES / "own_signal.py")
    run = rig.watched_run(EXAMPLES / "own_signal.yaml")
    rig.reach(run, 1)
    assert len(run.family()) == 4  # no controller of ours
    rig.finish(run)
    run.assert_passed()
    changes = run.rows("signals.csv")
    first = {
        state: next(float(c["time"]) for c in changes if c["state"] == state)
        for state in ("green", "amber")
    }
    assert first == {"green": 0.5, "amber": 8.5}
    assert "refused" not in run.output


def test_both_examples_work_on_a_street(rig):
    for name in ("own_planner.py", "own_signal.py"):
        rig.start(EXAMPLES / name)
    yours = "signal.policy=external", "external.planner=0.5", "road.speed_limits.N=10"
    run = rig.run("street", "demand.vehicles=16", "demand.turns.left=0.5", *yours)
    rig.finish(run)
    run.assert_passed()
    assert "refused" not in run.output


def test_bad_trajectories_are_refused_with_a_diagnostic(rig):
    faults = {
        "not finite": {"v": [math.nan]},
        "not continuous": {"p": [-50.0]},
        "differ in length": {"u": []},
        "outside announced green": {},
    }
    answers, wrong = rig.node.create_publisher(msg.Trajectory, "trajectories", 100), {}

    def answer(r):
        v = min(r.v, 4.0)  # slow enough for any turn, and too slow for any announced green
        fields = {"start": [r.time, r.time + 3], "p": [r.p, r.p + 1.5 * (r.v + v)], "v": [r.v, v]}
        fields |= {"u": [(v - r.v) / 3, 0.0], "jerk": [0.0, 0.0], "replan_at": r.time}
        fields |= {name: value * 2 for name, value in wrong.items()}
        answers.publish(msg.Trajectory(run=r.run, tick=r.tick, vehicle=r.vehicle, **fields))

    rig.listen(msg.PlanRequest, "external/request", answer)
    run = rig.run("penetration=1", "external.planner=1", "demand.vehicles=5000", "demand.rate=400")
    for reason, fault in faults.items():
        wrong = fault
        rig.until(lambda reason=reason: reason in refusal(rig, "trajectories"))
    run.process.terminate()
    rig.finish(run)
    run.assert_saved_incomplete()


def test_bad_phase_plans_are_refused_with_a_diagnostic(rig):
    plans = rig.node.create_publisher(msg.PhasePlan, "phase_plan", 10)
    faults = {
        "conflicting": lambda kept, t: [*kept, (0, t, t + 9), (1, t + 5, t + 15)],
        "clearance": lambda kept, t: [*kept, (0, t, t + 9), (1, t + 10, t + 20)],
        "withdraws": lambda kept, t: [(2, t, t + 9)],
    }
    fault = faults["conflicting"]

    def answer(state):
        old = state.phase_plan
        kept = list(zip(old.phase, old.start, old.end, strict=True))
        greens = fault(kept, max(old.end, default=0) + 10)
        phase, start, end = zip(*greens, strict=True)
        fields = {"phase": phase, "start": map(float, start), "end": map(float, end)}
        plans.publish(msg.PhasePlan(run=state.run, tick=state.tick, **fields))

    rig.listen(msg.WorldState, "signal/request", answer)
    run = rig.run(*SHORT, "signal.policy=external", "demand.vehicles=5000")
    for reason, fault in faults.items():  # noqa: B007 (the callback reads it)
        rig.until(lambda reason=reason: reason in refusal(rig, "phase_plan"))
    rig.reach(run, 60)
    run.process.terminate()
    rig.finish(run)
    run.assert_saved_incomplete()
    assert run.summary["finished"] > 0  # under fixed time
