"""The examples as separate processes, and what the world does with bad answers and odometry."""

import math
import time

import numpy as np
import pytest

pytest.importorskip("rclpy")
from dds_rig import EXAMPLES, SHORT
from nav_msgs.msg import Odometry, Path
from trajectory_msgs.msg import MultiDOFJointTrajectory

from intersim_ros import msg
from intersim_ros.model.movement import Movement
from intersim_ros.nodes.common import convert, qos
from intersim_ros.road.geometry import project
from intersim_ros.road.road import Road
from intersim_ros.scenario.loading import load_scenario


def seconds(stamp):
    return stamp.sec + stamp.nanosec * 1e-9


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


def test_the_example_vehicle_turns_left_on_green_close_to_its_lane_and_plan(rig):
    plans, reports = [], []
    rig.listen(MultiDOFJointTrajectory, "car/trajectory", plans.append)
    rig.listen(Odometry, "car/odometry", reports.append, depth=1)
    rig.start(EXAMPLES / "real_vehicle.py")
    run = rig.run(EXAMPLES / "real_vehicle.yaml", "--speed", "3")
    rig.finish(run)
    run.assert_passed()

    (trip,) = [trip for trip in run.rows("trips.csv") if trip["kind"] == "external"]
    lights = [c for c in run.rows("signals.csv") if (c["approach"], c["turn"]) == ("S", "left")]
    assert [c for c in lights if float(c["time"]) <= float(trip["stop_line"])][-1][
        "state"
    ] == "green"
    road = Road(load_scenario(EXAMPLES / "real_vehicle.yaml"))
    path = road.paths[road.paths_of(Movement("S", "left"))[0]]
    track = [row for row in run.rows("trajectories.csv") if row["id"] == trip["id"]]
    assert max(project(path, float(row["x"]), float(row["y"]))[1] for row in track) < 0.5

    errors = []
    for report in reports:
        now, at = seconds(report.header.stamp), report.pose.pose.position
        issued = [plan for plan in plans if seconds(plan.header.stamp) <= now]
        if issued and now < float(trip["exit"]):
            start, points = seconds(issued[-1].header.stamp), issued[-1].points
            times = [start + seconds(point.time_from_start) for point in points]
            goals = [point.transforms[0].translation for point in points]
            goal = [np.interp(now, times, [getattr(g, axis) for g in goals]) for axis in "xy"]
            errors.append(math.dist(goal, (at.x, at.y)))
    assert len(errors) > 100 and max(errors) < 1
    assert plans[-1].points[-1].velocities[0].linear.x == 0  # it is stopped beyond the road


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


def test_bad_odometry_is_ignored_and_a_silent_vehicle_is_an_obstacle(rig, tmp_path):
    (tmp_path / "behind.csv").write_text(
        "time,approach,turn,kind,speed\n"
        + "".join(f"{20 + 4 * k},W,through,{kind},10\n" for k, kind in enumerate(("CAV", "HDV")))
    )
    routes = []
    rig.node.create_subscription(Path, "car/route", lambda m: routes.append(m), qos.LATCHED)
    publisher = rig.node.create_publisher(Odometry, "car/odometry", 10)  # reliable

    def report(metre=60, aside=0.0, age=0.0, frame="map"):
        odometry, at = Odometry(), routes[0].poses[metre].pose.position
        odometry.header.frame_id, odometry.header.stamp = frame, convert.stamp(time.time() - age)
        odometry.pose.pose.position.x, odometry.pose.pose.position.y = at.x, at.y + aside
        publisher.publish(odometry)

    def provokes(reason, fault):
        report()
        report(**{"metre": 90} | fault)
        rig.wait(0.05)
        return reason in refusal(rig, "car/odometry")

    car = "external.vehicles=[{name: car, approach: W, turn: through}]"
    run = rig.run(*SHORT, car, f"demand.arrivals={tmp_path / 'behind.csv'}", "--speed", "8")
    rig.until(lambda: routes)
    for reason, fault in {
        "stale": {"age": 5},
        "future": {"age": -5},
        "out of order": {"age": 0.2},
        "not finite": {"aside": math.nan},
        "frame": {"frame": "odom"},
        "off its route": {"aside": 30},
    }.items():
        rig.until(lambda reason=reason, fault=fault: provokes(reason, fault))
    rig.until(lambda: rig.status("car")["message"] == "silent")
    rig.reach(run, 55)
    assert list(rig.state.kind) == [msg.WorldState.EXTERNAL, msg.WorldState.CAV, msg.WorldState.HDV]
    assert rig.state.p[0] == pytest.approx(60) and 45 < rig.state.p[1] < 55
    assert max(rig.state.v) < 0.1
    run.process.terminate()
    rig.finish(run)
    run.assert_saved_incomplete()
    assert max(float(row["p"]) for row in run.rows("trajectories.csv")) == pytest.approx(60)


def test_a_real_vehicle_is_told_to_stop_when_its_planner_is_gone(rig):
    plans = []
    rig.listen(MultiDOFJointTrajectory, "car/trajectory", plans.append)
    rig.start(EXAMPLES / "real_vehicle.py")
    run = rig.run(EXAMPLES / "real_vehicle.yaml", "demand.vehicles=0", "--speed", "5")
    rig.until(lambda: rig.state.v and rig.state.v[0] > 1.5)
    for host in ("planners_0", "planners_1"):
        rig.process_of(host).suspend()
    rig.until(lambda: rig.state.mode[0] == msg.Trajectory.FALLBACK and rig.state.v[0] == 0)
    assert plans[-1].points[-1].velocities[0].linear.x == 0
    assert rig.status("car")["message"] == "tracked"  # at rest on its route, and still heard
    run.process.terminate()
    for host in ("planners_0", "planners_1"):
        rig.process_of(host).resume()
    rig.finish(run)
    run.assert_saved_incomplete()
