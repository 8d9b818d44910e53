"""From one drawing to the next: who leaves the picture, and what it says of the run."""

import math

import numpy as np
import pytest

from intersim_ros.model.messages import CAV, HDV, HUMAN, STANDBY, Trajectory

pytest.importorskip("rclpy", reason="markers are ROS messages")
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from viewer import draw, scene_of, shown, state_of, words
from visualization_msgs.msg import Marker

from intersim_ros.nodes.common import convert
from intersim_ros.nodes.viewing.latest import Latest

RUN = 3 << 32


def humans(scene, ids, tick=100):
    return state_of(scene, *((k, "EBT", 10, HDV, HUMAN) for k in ids), tick=tick)


def cars(*drawings):
    return {number for group, number in shown(*drawings) if group in ("vehicles", "labels")}


def report(word, name="/run/world", **values):
    pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
    return DiagnosticArray(status=[DiagnosticStatus(name=name, message=word, values=pairs)])


@pytest.fixture(scope="module")
def passing():
    """The drawings of a run in which vehicle k is on the road from drawing k - 1 to k."""
    scene = scene_of()
    return [draw(scene, humans(scene, {min(k, 100), min(k + 1, 100)})) for k in range(120)]


def test_a_vehicle_is_not_deleted_while_it_drives_so_that_it_stays_selected(passing):
    for drawing in passing[10:]:
        deleted = [marker for marker in drawing.markers if marker.action != Marker.ADD]
        assert all(m.action == Marker.DELETE and m.id not in cars(drawing) for m in deleted)
        assert len(deleted) < 40


def test_a_vehicle_that_leaves_goes_at_once_even_if_messages_were_lost(passing):
    assert cars(passing[60], passing[65]) == {65, 66}
    assert shown(passing[60], passing[65]) == shown(passing[65])  # all that a late viewer gets


def test_a_viewer_that_was_frozen_for_long_loses_its_ghosts_too(passing):
    for frozen in range(10, 90, 7):
        assert cars(passing[frozen], *passing[102:]) == {100}


def test_a_restarted_visualiser_clears_what_the_last_one_drew(passing):
    scene = scene_of()
    _lost, heard = (draw(scene, humans(scene, [70])) for _ in range(2))
    assert cars(passing[60], heard) == {70}


def test_a_reset_removes_everyone_and_their_ids_can_be_used_again():
    scene = scene_of()
    drawings = [draw(scene, humans(scene, ids)) for ids in [range(50)] * 10 + [[], [0], [0, 1]]]
    assert cars(*drawings[:-2]) == set() and cars(*drawings) == {0, 1}


def test_the_picture_tells_the_state_of_the_run_and_its_figures():
    scene, latest = scene_of(), Latest(3, "/run")

    def said():
        return set(words(latest.draw(scene), "status"))

    def hear(ids, tick, run=RUN):
        state = humans(scene, ids, tick)
        state.vehicles["v"][:1] = 9
        latest.hear_state(convert.state_message(state, run))

    assert said() == {"Starting"}
    hear([0, 1, 2], tick=1)
    hear([1, 2], tick=2)
    figures = {"On the road: 2 (0 CAV)", "At rest: 1", "Mean speed: 4.5 m/s"}
    assert said() == {"Running", "Trips ended: 1", *figures}
    latest.hear_report(report("paused", trips_ended=7, trips=9))
    latest.hear_report(report("running", "/other/world", trips_ended=0, trips=1))
    latest.hear_report(report("running", trips_ended="many", trips=1))
    hear([1, 2], tick=2)
    assert said() == {"Paused", "Trips ended: 7 of 9", *figures}
    hear([], tick=0, run=RUN + 1)
    hear([0], tick=1, run=RUN + 1)
    assert {"Running", "Trips ended: 0 of 9"} <= said()
    latest.end()
    assert "Stopped" in said()
    latest.hear_report(report("finished", trips_ended=9, trips=9))
    latest.end()
    assert said() == {"Finished", "Trips ended: 9 of 9", "On the road: 0 (0 CAV)"}


def test_only_the_plan_in_force_is_drawn_and_old_ones_are_forgotten():
    scene, latest = scene_of(), Latest(3, "/run")
    state = state_of(scene, (5, "EBT", 10, CAV, STANDBY), tick=1000)
    state.vehicles["plan_tick"] = 200
    latest.hear_state(convert.state_message(state, RUN))
    latest.hear_state(convert.state_message(state_of(scene), 4 << 32))  # of another world
    for tick in range(1000):
        plan = Trajectory(tick, 5, STANDBY, np.array([[10.0, tick, 0, 0, 0]]), math.inf)
        latest.hear_plan(convert.trajectory_message(plan, RUN))
    latest.forget_plans()
    assert latest.plans()[5][0, 1] == 200
    assert len(latest._answers) < 60
