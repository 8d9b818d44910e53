"""A few of the runs of benchmarks/real_vehicles.py, and proof that its judge can find fault."""

import pytest
from wild_car import BROKEN, trial

from intersim_ros.world.real import hold, rules, tracker


@pytest.mark.parametrize("seed", range(10))
def test_the_world_copes_with_a_car_that_misbehaves_at_random(seed):
    counts = trial(seed)
    assert counts["trajectories"] and not set(counts) & set(BROKEN)


def found(fault):
    return any(trial(seed)[fault] for seed in range(60))


def test_the_judge_finds_a_car_that_is_sent_across_on_red(monkeypatch):
    monkeypatch.setattr(hold, "must_hold", lambda *_: False)
    monkeypatch.setattr(rules, "fault", lambda *_: None)
    assert found("against the light")


def test_the_judge_finds_traffic_that_is_blind_to_the_car(monkeypatch):
    seen = tracker.obstacles_of
    monkeypatch.setattr(tracker, "obstacles_of", lambda *given: _elsewhere(seen(*given)))
    assert found("avoidable hit")


def _elsewhere(obstacles):
    obstacles["path"] = -1
    return obstacles
