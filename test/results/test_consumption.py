"""Petrol, CO2 and battery energy: the model, each trip's account, and where they are shown."""

import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from staged import Car, record, stage

from intersim_ros import Results
from intersim_ros.model.road_load import battery_power, coasting_decel, petrol_rate
from intersim_ros.results.files.stored import StoredRun
from intersim_ros.results.measures.describing import describe
from intersim_ros.results.report import write_report
from intersim_ros.results.report.drawing import Chart, charts

RELEASED = Path(__file__).parents[1] / "release" / "format_1"
CAR, LORRY, BUS = range(3)
KWH = 3.6e6
MIXED = [Car(), Car("HDV", "WBT", controls={2: 1, 4: 0}), Car(entry=9, vehicle_class="lorry")]
NO_CHART = Chart("Speed", "", "", [])


def consumed(car, **settings):
    summary = record(stage([car], settings))
    return summary["mean_petrol"], summary["mean_battery"]


@pytest.mark.parametrize("size", [CAR, LORRY, BUS])
@pytest.mark.parametrize("v", [1.0, 4.0, 15.0, 30.0])
def test_fuel_is_cut_off_from_the_coasting_deceleration_on(size, v):
    decel = coasting_decel(size, v)
    assert 0 < decel < 0.6
    assert petrol_rate(size, v, -decel) == petrol_rate(size, v, -3.0) == 0
    assert 0 < petrol_rate(size, v, -0.9 * decel) < petrol_rate(size, v, 0.0)


def test_braking_gives_back_less_than_speeding_up_took():
    # 1,870 kg at 1 m/s², against 179.5 N of rolling and 54.8 N of drag, with 100 W besides.
    assert battery_power(CAR, 10.0, 1.0) == pytest.approx((18_700 + 2343 + 100) / 0.98, abs=1)
    assert battery_power(CAR, 10.0, -1.0) == pytest.approx((-18_700 + 2343 + 100) * 0.96, abs=1)


@pytest.mark.parametrize("step", [0.1, 0.2])
def test_cruising_costs_the_road_load_up_to_the_very_exit(step):
    summary, seconds = record(stage([Car(speed=11)], {"step": step})), 120 / 11
    work = 120 * (1285 * 9.81 * 0.01 + 1.2041 / 2 * 0.66 * 11**2)
    petrol = 0.44 * seconds + work / (0.9 * 0.38 * 43_000)
    charge = (120 * (1830 * 9.81 * 0.01 + 1.2041 / 2 * 0.91 * 11**2) + 100 * seconds) / 0.98
    assert summary["mean_petrol"] == pytest.approx(petrol, abs=1e-3)
    assert summary["mean_co2"] == pytest.approx(3.16 * petrol, abs=3e-3)
    assert summary["mean_battery"] == pytest.approx(charge / KWH, abs=1e-6)


def test_waiting_outside_idles():
    extra = np.subtract(consumed(Car(entry=50, wait=36, speed=15)), consumed(Car(speed=15)))
    assert extra == pytest.approx([36 * 0.216, 36 * 100 / 0.98 / KWH], rel=2e-3)


@pytest.mark.parametrize("size", ["car", "lorry"])
def test_ending_slowly_costs_what_regaining_the_speed_would(size):
    slowing = {8: -2, 11: 0}  # from 12 to 6 m/s, across the exit
    cruise = consumed(Car(speed=12, vehicle_class=size))
    slow = consumed(Car(speed=12, controls={7: -2, 10: 0}, vehicle_class=size))
    assert np.greater(slow, cruise).all()
    # The same on a road 150 m longer, where it does regain its speed, and cruises for the rest.
    ends = Car(speed=12, controls=slowing, vehicle_class=size)
    regains = Car(speed=12, controls={8: -2, 11: 1, 17: 0}, vehicle_class=size)
    short = consumed(ends, **{"road.departure_length": 63})
    long = consumed(regains, **{"road.departure_length": 213})
    assert np.add(short, np.multiply(cruise, 150 / 120)) == pytest.approx(long, rel=2e-3)


@pytest.mark.parametrize("speed", [0, 6])
def test_entering_slowly_costs_nothing(speed):
    late = consumed(Car(speed=speed, controls={0: 1, 12 - speed: 0}))
    assert late == pytest.approx(consumed(Car(speed=12)), rel=1e-2)


def test_the_figures_do_not_depend_on_how_the_log_was_cut():
    assert record(stage(MIXED), every=0.1) == record(stage(MIXED), every=100)


def test_vehicles_whose_ids_are_far_apart_keep_their_own_accounts():
    scenario, road, log = stage(MIXED)
    trips = [trip._replace(id=1024 * trip.id) for trip in log.trips]
    apart = log._replace(trips=trips, samples=log.samples * [1, 1024, *[1] * 7])
    assert record((scenario, road, apart))["by_class"] == record(stage(MIXED))["by_class"]


def test_a_trip_that_is_unfinished_or_has_no_samples_has_no_figures():
    assert record(stage([Car()], until=5), complete=False)["mean_petrol"] is None
    scenario, road, log = stage([Car()])
    for samples in (log.samples[:0], log.samples * [1, 1, 1, math.nan, *[1] * 5]):
        assert record((scenario, road, log._replace(samples=samples)))["mean_petrol"] is None


def test_the_means_by_kind_and_class_are_those_of_the_stored_trips(tmp_path):
    summary = record(stage(MIXED), tmp_path)
    trips = Results(tmp_path).trips
    assert list(summary["by_class"]) == ["car", "lorry"]
    assert trips["petrol"][2] > 2 * trips["petrol"][0]
    for name in ("petrol", "co2", "battery"):
        groups = summary["by_kind"]["CAV"], *summary["by_class"].values()
        means = [trips[name][members].mean() for members in ([0, 2], [0, 1], [2])]
        assert [group[f"mean_{name}"] for group in groups] == pytest.approx(means, rel=1e-4)


def test_fuel_is_shown_first(tmp_path):
    summary = record(stage(MIXED), tmp_path)
    _, headings, *rows = describe(summary).splitlines()
    assert headings.split()[:2] == ["vehicles", "petrol"] and "control effort" in headings
    assert [row.split("  ")[0] for row in rows[:4]] == ["all", "CAV car", "HDV car", "lorry"]
    assert rows[3].split()[2] == f"{summary['by_class']['lorry']['mean_petrol']:.1f}"
    page = write_report(tmp_path).read_text()
    assert page.split('class="value" ')[1].startswith(
        f'id="mean_petrol">{summary["mean_petrol"]:.1f} '
    )
    assert "<th>Lorries</th>" in page
    first = charts(StoredRun(tmp_path), NO_CHART)[0]
    assert first.title == "Petrol"
    assert first.curves[0].x[-1] == pytest.approx(consumed(MIXED[0])[0], abs=0.01)  # no lorry


def test_results_of_the_first_release_open_without_fuel(tmp_path):
    results = Results(shutil.copytree(RELEASED, tmp_path / "run"))
    assert np.isnan(results.trips["petrol"]).all() and (results.trips["energy"] >= 0).all()
    assert "control effort" in repr(results) and "petrol" not in repr(results)
    page = write_report(results.folder).read_text()
    assert "Control effort" in page and "Petrol" not in page
