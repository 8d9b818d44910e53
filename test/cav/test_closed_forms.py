"""Each closed form against a numerical solution that shares no code with it."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import CubicHermiteSpline, PPoly
from scipy.optimize import brentq, minimize, minimize_scalar

from intersim_ros.cav.arcs import State, cubic_between
from intersim_ros.cav.constrained import constrained
from intersim_ros.cav.exit_leg import best_duration
from intersim_ros.cav.glide import via_cruise
from intersim_ros.cav.standby import latest_stop_time
from intersim_ros.cav.task import BUFFER, PathMarks, for_green, make_task
from intersim_ros.cav.unconstrained import feasible_durations, least_exit_time, unconstrained
from intersim_ros.model.limits import CavLimits, least_time
from intersim_ros.model.messages import DECEL
from intersim_ros.model.rear_end import least_margin
from intersim_ros.model.trajectory import energy, state_at, time_at

PAPER = CavLimits(20.0, 5.0, 5.0, 1.2, 0.1)
STEPS = 60


def as_ppoly(pieces):
    coefficients = pieces[:, 4:0:-1].T / [[6], [2], [1], [1]]
    return PPoly(coefficients, [*pieces[:, 0], pieces[-1, 0] + 1])


def least_energy(v0, distance, duration, final_speed=None, u_max=None, speeds=None):
    """The discretised quadratic program: its cost, and its speeds at the ends of the steps."""
    dt = duration / STEPS
    to_speed = np.tril(np.ones((STEPS, STEPS))) * dt
    equal = [(np.arange(STEPS)[::-1] + 0.5) * dt**2 / duration]
    targets = [distance / duration - v0]
    if final_speed is not None:
        equal, targets = [*equal, to_speed[-1]], [*targets, final_speed - v0]
    a = np.array(equal)
    rules = [{"type": "eq", "fun": lambda u: a @ u - targets, "jac": lambda u: a}]
    if speeds:
        both, room = (
            np.vstack([to_speed, -to_speed]),
            np.repeat([v0 - speeds[0], speeds[1] - v0], STEPS),
        )
        rules.append({"type": "ineq", "fun": lambda u: both @ u + room, "jac": lambda u: both})
    found = minimize(
        lambda u: u @ u / 2,
        np.zeros(STEPS),
        jac=lambda u: u,
        constraints=rules,
        method="SLSQP",
        bounds=[(None, u_max)] * STEPS,
        options={"maxiter": 300, "ftol": 1e-9},
    )
    assert found.success, found.message
    return found.fun * dt, v0 + to_speed @ found.x


def assert_optimal(pieces, v0, distance, duration, **problem):
    cost, speeds = least_energy(v0, distance, duration, **problem)
    curve = as_ppoly(pieces)
    assert curve(duration) == pytest.approx(distance)
    assert curve(np.linspace(0, duration, STEPS + 1)[1:], 1) == pytest.approx(speeds, abs=0.1)
    assert energy(pieces) == pytest.approx(cost, rel=0.02, abs=1e-6)


def free_end_spline(v0, distance, duration):
    """The cubic with u = 0 at its end, by solving the boundary conditions."""
    t = duration
    a, b = np.linalg.solve([[t**3, t**2], [6 * t, 2]], [distance - v0 * t, 0])
    return np.polynomial.Polynomial([0, v0, b, a])


def obeys(curve, duration, limits, slack):
    t = np.linspace(0, duration, 400)
    v, u = curve.deriv()(t), curve.deriv(2)(t)
    worst = max(
        -v.min(),
        v.max() - limits.max_speed,
        u.max() - limits.max_accel,
        -u.min() - limits.max_decel,
    )
    return worst <= slack


@pytest.mark.parametrize("seed", range(15))
def test_the_cubic_has_the_least_energy(seed):
    v0, distance, mean, v1 = np.random.default_rng(seed).uniform([0, 30, 8, 0], [20, 500, 18, 20])
    start, duration = State(0.0, 0.0, v0), distance / mean
    assert_optimal(unconstrained(start, distance, duration), v0, distance, duration)
    fixed_end = cubic_between(start, distance, duration, v1)
    assert_optimal(fixed_end, v0, distance, duration, final_speed=v1)


@pytest.mark.parametrize("seed", range(40))
def test_the_exit_times_are_those_whose_cubic_obeys_the_bounds(seed):
    rng = np.random.default_rng(seed)
    v0, distance = rng.uniform(1, 20), rng.uniform(5, 80 if seed % 2 else 600)
    limits = CavLimits(20.0, rng.uniform(1, 5), rng.uniform(2, 5), 1.2, 0.1)
    earliest, hole_start, hole_end, latest = feasible_durations(v0, distance, limits)
    edges = np.array([earliest, hole_start, hole_end, latest])
    for duration in [
        *np.linspace(0.5 * earliest, 4 * distance / v0, 60),
        *edges * 0.999,
        *edges * 1.001,
    ]:
        inside = earliest <= duration <= latest and not hole_start < duration < hole_end
        assert obeys(free_end_spline(v0, distance, duration), duration, limits, 1e-9) == inside


def test_hard_braking_cuts_a_hole_in_the_exit_times():
    assert feasible_durations(20.0, 57.0, PAPER) == pytest.approx(
        (2.85, 4.658, 7.342, 8.55), abs=1e-3
    )


def test_from_rest_the_exit_times_have_no_end():
    assert feasible_durations(0.0, 57.0, PAPER)[-1] == math.inf


def active_bounds(pieces, limits):
    return pieces[0, 3] > limits.max_accel - 1e-9, pieces[-1, 2] > limits.max_speed - 1e-9


@pytest.mark.parametrize("bounds", [(False, False), (True, False), (False, True), (True, True)])
def test_each_constrained_case_has_the_least_energy(bounds):
    rng, checked = np.random.default_rng(7), 0
    while checked < 6:
        v0, distance, limits = (
            rng.uniform(0, 16),
            rng.uniform(15, 200),
            PAPER._replace(max_accel=rng.uniform(1, 4)),
        )
        duration = least_time(v0, distance, limits) * rng.uniform(1.01, 1.3)
        pieces = constrained(State(0.0, 0.0, v0), distance, duration, limits)
        if len(pieces) and active_bounds(pieces, limits) == bounds:
            assert_optimal(pieces, v0, distance, duration, u_max=limits.max_accel, speeds=(0, 20))
            checked += 1


@pytest.mark.parametrize("seed", range(10))
def test_nothing_reaches_the_line_before_t_min(seed):
    v0, distance = np.random.default_rng(seed).uniform([0, 5], [20, 120])
    flat_out = brentq(lambda t: quad(lambda s: min(v0 + 5 * s, 20), 0, t)[0] - distance, 0, 60)
    assert least_time(v0, distance, PAPER) == pytest.approx(flat_out, rel=1e-5)
    assert len(constrained(State(0.0, 0.0, v0), distance, flat_out * 1.001, PAPER))
    assert not len(constrained(State(0.0, 0.0, v0), distance, flat_out * 0.999, PAPER))


@pytest.mark.parametrize("seed", range(40))
def test_the_standby_time_is_the_latest_stop_of_any_cubic(seed):
    rng = np.random.default_rng(seed)
    v0, decel = rng.uniform(3, 20), rng.uniform(2, 5)
    distance = v0**2 / decel * (rng.uniform(0.4, 0.7) if seed % 2 else rng.uniform(0.7, 5))
    durations = np.linspace(0.9, 3.2, 500) * distance / v0

    def stops(duration):
        spline, t = (
            CubicHermiteSpline([0, duration], [0, distance], [v0, 0]),
            np.linspace(0, duration, 2000),
        )
        return spline(t, 1).min() >= -1e-9 and spline(t, 2).min() >= -decel

    latest = next((duration for duration in durations[::-1] if stops(duration)), math.nan)
    assert latest_stop_time(v0, distance, decel) == pytest.approx(latest, rel=0.005, nan_ok=True)


@pytest.mark.parametrize(
    ("v0", "distance", "time"), [(15, 256, 51.2), (20, 45, 4.8377), (20, 39, math.nan)]
)
def test_the_standby_time_in_each_of_its_cases(v0, distance, time):
    assert latest_stop_time(float(v0), float(distance), 5.0) == pytest.approx(
        time, abs=1e-4, nan_ok=True
    )


def random_pieces(rng, p):
    times = np.r_[0, np.sort(rng.uniform(0.5, 19.5, 4)), 20]
    positions = p + np.r_[0, np.cumsum(np.diff(times) * rng.uniform(2, 15, 5))]
    spline = CubicHermiteSpline(times, positions, rng.uniform(0, 15, 6))
    rows = np.c_[times[:-1], (spline.c[::-1] * [[1], [1], [2], [6]]).T]
    return spline, np.vstack([rows, [20, spline(20), spline(20, 1), 0, 0]])


def as_ahead(pieces, end, standstill=2.0):
    ends = np.r_[pieces[1:, 0], end]
    return np.c_[pieces, ends, np.tile([standstill, 5.0, -math.inf], (len(pieces), 1))]


@pytest.mark.parametrize("seed", range(40))
def test_the_gap_check_finds_the_least_margin(seed):
    rng = np.random.default_rng(seed)
    (leader, leader_pieces), (own, own_pieces) = random_pieces(rng, 40), random_pieces(rng, 0)
    ahead = as_ahead(leader_pieces, 21)

    def margin(t):
        return leader(t) - own(t) - 1.2 * own(t, 1) - 2

    grid = np.linspace(0, 20, 20_001)
    near = grid[margin(grid).argmin()]
    bounds = max(near - 0.001, 0), min(near + 0.001, 20)
    polished = minimize_scalar(margin, bounds=bounds, options={"xatol": 1e-10}).fun
    exact = min(least_margin(own_pieces, ahead, row, 20.0, 1.2) for row in range(len(ahead)))
    assert exact == pytest.approx(min(polished, margin(near)), abs=1e-4)


def test_evaluation_energy_and_inversion_agree_with_scipy():
    spline, pieces = random_pieces(np.random.default_rng(0), 0)
    for t in (0.0, 3.3, 12.0, 19.9):
        assert state_at(pieces, t) == pytest.approx([float(spline(t, n)) for n in range(3)])
    assert energy(pieces) == pytest.approx(
        quad(lambda t: spline(t, 2) ** 2 / 2, 0, 20, points=spline.x)[0]
    )
    assert spline(time_at(pieces, 50.0)) == pytest.approx(50, abs=1e-3)


def step_by_step(v0, way, green, leader, step):
    """Algorithm 1 as printed, on dense samples."""
    duration = brentq(lambda t: free_end_spline(v0, way.end, t).deriv()(t) - 20, 5, 100)
    while duration <= 3 * way.end / v0:
        curve, t = free_end_spline(v0, way.end, duration), np.linspace(0, duration, 3000)
        crossing = brentq(curve - way.line, 0, duration)
        margin = leader(t) - curve(t) - 1.2 * curve.deriv()(t) - 2
        in_green = green[0] + 0.05 <= crossing <= green[1] - 0.2
        if obeys(curve, duration, PAPER, 1e-6) and in_green and margin.min() >= BUFFER:
            return duration
        duration += step
    return None


def test_the_search_for_the_least_exit_time_agrees_with_the_papers_scan():
    rng, way, outcomes = (
        np.random.default_rng(3),
        PathMarks(260.0, 260.0, 400.0, math.inf, 20.0, math.inf),
        set(),
    )
    for _ in range(30):
        v0, opens, head_start, speed = rng.uniform([8, 0, 60, 9], [16, 35, 120, 20])
        green, start = (opens, opens + 25), State(0.0, 0.0, v0)
        ahead = as_ahead(np.array([[0, head_start, speed, 0, 0]]), 500)
        ahead[:, DECEL] = 0.5  # a leader that cannot brake hard, so only the paper's rules bind
        task = for_green(make_task(way, PAPER, 0.25, ahead, start), *green)
        pieces = least_exit_time(task, start, way.end, PAPER, 0.0)
        expected = step_by_step(v0, way, green, np.polynomial.Polynomial([head_start, speed]), 0.25)
        assert (pieces[-1, 0] if len(pieces) else None) == pytest.approx(expected)
        outcomes.add(expected is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("v0", "distance", "duration", "cruise", "v1"),
    [(13, 200, 45, 2, 14), (6, 70, 20, 2, 12), (12, 250, 13.6, 20, 18), (0, 40, 15, 0, 12)],
)
def test_a_glide_along_a_speed_bound_has_the_least_energy(v0, distance, duration, cruise, v1):
    pieces = via_cruise(State(0.0, 0.0, float(v0)), *map(float, (distance, duration, cruise, v1)))
    speeds = (0, 20) if cruise == 20 else (cruise, 20)
    assert_optimal(pieces, v0, distance, duration, final_speed=v1, speeds=speeds)


@pytest.mark.parametrize(("v0", "distance", "weight"), [(0, 50, 0.3), (8, 100, 0.1), (15, 50, 1)])
def test_the_exit_legs_duration_balances_time_and_energy(v0, distance, weight):
    def cost(t):
        return t + weight * (free_end_spline(v0, distance, t).deriv(2) ** 2 / 2).integ()(t)

    earliest = feasible_durations(float(v0), float(distance), PAPER)[0]
    best = minimize_scalar(cost, bounds=(earliest, distance / max(v0, 1)))
    found = best_duration(float(v0), float(distance), PAPER, float(weight))
    assert found == pytest.approx((best.x, best.fun), rel=0.005)
