"""The parts of the nodes that need no ROS."""

import math

import numpy as np
import pytest

from intersim_ros.model.messages import Commands, PhasePlan, Trajectory
from intersim_ros.nodes.conducting.answers import COMMANDS, PHASE_PLAN, Answers
from intersim_ros.nodes.conducting.health import READY, STARTING, Health
from intersim_ros.nodes.conducting.pool import SPARE, Pool


def plan(tick, vehicle):
    return Trajectory(tick, vehicle, 0, np.zeros((1, 5)), math.inf)


def test_a_node_is_leased_from_entry_to_exit_and_then_reused():
    pool = Pool()
    assert [pool.lease(vehicle) for vehicle in (7, 8, 9, 8)] == [0, 1, 2, 1]
    pool.release_all_but({7, 9})
    assert [pool.lease(vehicle) for vehicle in (10, 9, 11)] == [1, 2, 3]
    assert pool.size == 4 + SPARE


def test_answers_apply_in_a_fixed_order_whatever_order_they_came_in():
    answers, commands, phases = Answers(lockstep=True), Commands(3, None), PhasePlan(3, (), 9.0)
    ordered = [(COMMANDS, commands), (2, plan(3, 2)), (5, plan(3, 5)), (PHASE_PLAN, phases)]
    answers.expect(3, [subject for subject, _ in ordered])
    for subject, answer in reversed(ordered):
        answers.add(subject, answer)
    assert not answers.awaited
    assert list(map(id, answers.take())) == [id(answer) for _, answer in ordered]


@pytest.mark.parametrize(("lockstep", "taken"), [(True, []), (False, [2])])
def test_only_a_paced_run_uses_a_late_answer_and_then_the_newest(lockstep, taken):
    answers = Answers(lockstep)
    answers.expect(3, [5])
    for tick in (1, 2, 0):
        answers.add(5, plan(tick, 5))
    assert [answer.tick for answer in answers.take()] == taken
    assert answers.late == 1


def test_a_first_start_is_waited_for_but_a_crash_loop_is_not():
    health = Health()
    health.hear("hdv", 10, STARTING, now=100)
    assert health.compiling(101)
    health.hear("hdv", 11, STARTING, now=102)
    assert not health.compiling(102)
    health.hear("hdv", 11, READY, now=103)
    assert [health.state("hdv", now) for now in (104, 106)] == ["ready", "down"]
