"""A stack that drives itself from what it is shown, in real time and in lockstep."""

import cmath
import math

import pytest

pytest.importorskip("rclpy")
from dds_rig import EXAMPLES

from intersim_ros import msg

SCENARIO, LOCKSTEP = EXAMPLES / "own_stack.yaml", "external.lockstep=true"


def seconds(stamp):
    return stamp.sec + stamp.nanosec * 1e-9


def test_the_example_drives_itself_through_traffic(rig):
    rig.start(EXAMPLES / "own_stack.py")
    run = rig.run(SCENARIO, "--speed", "4")
    rig.finish(run)
    run.assert_passed()
    assert run.summary["by_kind"]["external"]["finished"] == 1


def test_lockstep_gives_the_same_bytes_however_the_stack_is_held_up(rig):
    runs = []
    for disturbed in (False, True):
        stack = rig.start(EXAMPLES / "own_stack.py", "--lockstep")
        runs.append(run := rig.run(SCENARIO, LOCKSTEP))
        while disturbed and not run.ended:
            stack.process.suspend()
            rig.wait(0.7)
            stack.process.resume()
            rig.wait(1.5)
        rig.finish(run)
        run.assert_passed()
        stack.process.kill()
    for name in ("trips.csv", "trajectories.csv", "signals.csv", "plans.csv", "summary.json"):
        assert (runs[0].out / name).read_bytes() == (runs[1].out / name).read_bytes(), name


def test_lockstep_names_a_stack_that_stops_answering(rig):
    stack = rig.start(EXAMPLES / "own_stack.py", "--lockstep")
    run = rig.run(SCENARIO, LOCKSTEP, "--speed", "1", INTERSIM_TIMEOUT="8")
    rig.reach(run, 1)
    stack.process.kill()
    assert rig.finish(run) == 1 and "car did not answer within 8 s" in run.output


def test_what_it_is_shown_is_the_record_in_its_own_frame(rig):
    shown, signals = [], []
    rig.listen(msg.Objects, "car/objects", shown.append)
    rig.listen(msg.Signal, "car/signal", signals.append)
    rig.start(EXAMPLES / "own_stack.py", "--lockstep")
    car = "external.vehicles=[{name: car, approach: S, turn: left, offset: [40, -25], rotation: 2}]"
    run = rig.run(SCENARIO, LOCKSTEP, car, "--speed", "10")
    rig.finish(run)
    run.assert_passed()

    def on_road(x, y):
        return complex(x, y) * cmath.exp(2j) + (40 - 25j)

    def centre(row):
        return complex(float(row["x"]), float(row["y"])) - cmath.rect(2.5, float(row["heading"]))

    rows = {(round(10 * float(r["time"])), int(r["id"])): r for r in run.rows("trajectories.csv")}
    (own,) = run.summary["real_vehicles"]["car"]["trips"]
    errors = []
    for objects in shown:
        tick = round(10 * seconds(objects.header.stamp))
        for other in (each for each in objects.objects if (tick, each.id) in rows):
            row, q = rows[tick, other.id], other.pose.orientation
            assert other.id != own and (other.size.x, other.size.y) == (5, 1.8)
            assert abs(on_road(other.pose.position.x, other.pose.position.y) - centre(row)) < 0.01
            heading = cmath.rect(1, float(row["heading"]) - 2)
            assert abs(complex(q.w, q.z) ** 2 - heading) < 0.01
            assert (
                abs(complex(other.velocity.x, other.velocity.y) - float(row["v"]) * heading) < 0.02
            )
            if later := rows.get((tick + round(20 * objects.path_step), other.id)):
                errors.append(abs(on_road(other.path_x[1], other.path_y[1]) - centre(later)))
    assert len(errors) > 500 and sorted(errors)[int(0.95 * len(errors))] < 0.5

    changes = [c for c in run.rows("signals.csv") if (c["approach"], c["turn"]) == ("S", "left")]
    greens = {float(c["time"]) for c in changes if c["state"] == "green"}
    assert greens <= {round(seconds(start), 3) for s in signals for start in s.green_start}
    for signal in signals:
        now, line = seconds(signal.header.stamp), signal.stop_line.position
        state = [c["state"] for c in changes if float(c["time"]) <= now + 1e-3][-1]
        assert signal.colour == getattr(signal, state.upper()) or now == 0
        assert abs(on_road(line.x, line.y) - (1.75 - 12j)) < 1e-6
        if row := rows.get((round(10 * now), own)):
            assert signal.distance == pytest.approx(120 - float(row["p"]), abs=0.01)
    assert math.isnan(signals[0].distance) or seconds(signals[0].header.stamp) > 0
