"""Maps as the lanelet2 library writes them: lights on the approach, and no x or y."""

import cmath
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from intersim_ros import InputError, load_scenario
from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.road.geometry import point
from intersim_ros.road.road import Road
from intersim_ros.simulation import simulate

ORIGIN = 49.0, 8.4
FIRST_LIGHT = 2**62 + 1  # which a float would round
PROJECTOR = "projector_type: {}\nmap_origin: {{latitude: 49.0, longitude: 8.4}}\n"


class Town:
    """Junctions of two-way streets, with every way across, U-turns too."""

    def __init__(self, lanelet2):
        self.library, self.map, self.points = lanelet2, lanelet2.core.LaneletMap(), {}
        self.lights = iter(range(FIRST_LIGHT, FIRST_LIGHT + 100))

    def line(self, places, **tags):
        core = self.library.core
        new = (core.Point3d(core.getId(), z.real, z.imag, 0) for z in places)
        shared = [self.points.setdefault((round(p.x, 2), round(p.y, 2)), p) for p in new]
        return core.LineString3d(core.getId(), shared, core.AttributeMap(tags))

    def lanelet(self, places, start, end, width):
        ahead = np.gradient(places)
        ahead[0], ahead[-1] = start, end
        sides = (self.line(places + side * width / 2 * ahead / abs(ahead)) for side in (1j, -1j))
        core = self.library.core
        tags = {"subtype": "road", "location": "urban", "one_way": "yes", "speed_limit": "36"}
        return core.Lanelet(core.getId(), *sides, core.AttributeMap(tags))

    def junction(self, centre=0j, bearings=(10, 100, 190, 280), width=3.4, mouth=14, lit=True):
        core, legs = self.library.core, [cmath.rect(1, np.radians(90 - b)) for b in bearings]
        along, t = np.array([mouth, 40, 80]), np.linspace(0, 1, 14)
        for out in legs:
            approach = self.lanelet(centre + out * (along[::-1] + 0.5j * width), -out, -out, width)
            stop_line = self.line(
                [centre + out * (mouth + 2 + 1j * y) for y in (0, width)], type="stop_line"
            )
            if lit:
                lamp = self.line(
                    [centre + out * (mouth + 1j * y) for y in (5, 6)], type="traffic_light"
                )
                light = core.TrafficLight(next(self.lights), core.AttributeMap(), [lamp], stop_line)
                approach.addRegulatoryElement(light)
            self.map.add(approach)
            self.map.add(self.lanelet(centre + out * (along - 0.5j * width), out, out, width))
            for onward in legs:
                a, d = out * (mouth + 0.5j * width), onward * (mouth - 0.5j * width)
                b, c = a - out * mouth / 2, d - onward * mouth / 2
                curve = a * (1 - t) ** 3 + 3 * t * (1 - t) * (b * (1 - t) + c * t) + d * t**3
                self.map.add(self.lanelet(centre + curve, -out, onward, width))
        return self

    def saved(self, folder, projector="LocalCartesianUTM"):
        io = self.library.io
        io.write(
            str(path := folder / "town.osm"),
            self.map,
            self.library.projection.UtmProjector(io.Origin(*ORIGIN)),
        )
        if projector:
            text = f"# Stra\xdfe\n{PROJECTOR.format(projector)}"
            (folder / "map_projector_info.yaml").write_text(text, "cp1252", newline="\r\n")
        return path


@pytest.fixture
def town(lanelet2):
    return Town(lanelet2)


@pytest.mark.usefixtures("compiled")
def test_stop_lines_limits_and_signal_groups_are_the_maps(town, tmp_path):
    path = town.junction(300 - 200j).saved(tmp_path)
    scenario = load_scenario(
        "street", {"road.map": path, "demand.vehicles": 30, "demand.rate": 700}
    )
    road = Road(scenario)
    assert scenario.road.lanes == {leg: ["LTR"] for leg in "NESW"}
    assert set(road.paths["speed_limit"]) == {10}
    assert [len(phase) for phase in road.phases] == [6, 6]  # a light's movements go together
    (k,) = road.paths_of(MOVEMENTS["SBL"])
    assert road.signal_groups[k] == FIRST_LIGHT
    assert road.gives_way[road.paths[k].movement, road.movements.index(MOVEMENTS["NBT"])]
    expected = 300 - 200j + cmath.rect(1, np.radians(80)) * (16 + 1.7j)
    assert complex(*point(road.paths[k], road.paths[k].line)) == pytest.approx(expected, abs=0.05)
    assert simulate(scenario, None)["audit"]["passed"]


@pytest.mark.parametrize(
    ("projector", "centre"),
    [(None, 56_115 + 27_629j), ("MGRS", 56_115 + 27_629j), ("TransverseMercator", 0j)],
)
def test_the_projector_file_chooses_the_coordinates(town, tmp_path, projector, centre):
    """49° N 8.4° E is at 456,115 E and 5,427,629 N of UTM zone 32."""
    road = Road(load_scenario("default", {"road.map": town.junction().saved(tmp_path, projector)}))
    assert road.centre == pytest.approx(centre, abs=1.5)


def test_transverse_mercator_is_exact_far_from_its_origin(town, tmp_path):
    """It is UTM, if its origin is on the zone's meridian and the equator."""
    pytest.importorskip("pyproj")
    path = town.junction().saved(tmp_path, "MGRS")
    square = Road(load_scenario("default", {"road.map": path})).centre + 400_000 + 5_400_000j
    text = "projector_type: TransverseMercator\nmap_origin: {latitude: 0, longitude: 9}"
    (tmp_path / "map_projector_info.yaml").write_text(text)
    path = path.rename(tmp_path / "again.osm")
    centre = Road(load_scenario("default", {"road.map": path})).centre
    assert centre + 500_000 == pytest.approx(square, abs=0.02)


def retagged(path, tags, *rules):
    """Every lanelet gets the tags, and each rule: its own tags, and its sign's subtype or None."""
    root = ElementTree.parse(path).getroot()
    lanelets = root.findall("relation/tag[@v='lanelet']/..")

    def tagged(element, tags):
        for key, value in tags.items():
            element[:] = [each for each in element if each.get("k") != key]
            if value:
                ElementTree.SubElement(element, "tag", k=key, v=value)
        return element

    for number, (own, sign) in enumerate(rules, 900_000):
        own = {"type": "regulatory_element", "subtype": "speed_limit"} | own
        rule = tagged(ElementTree.SubElement(root, "relation", id=str(number)), own)
        if sign:
            way = ElementTree.SubElement(root, "way", id=f"1{number}")
            way.extend(root.find("way").findall("nd"))
            tagged(way, {"type": "traffic_sign", "subtype": sign})
            ElementTree.SubElement(rule, "member", type="way", ref=f"1{number}", role="refers")
        for each in lanelets:
            member = {"type": "relation", "ref": str(number), "role": "regulatory_element"}
            ElementTree.SubElement(each, "member", member)
    for each in lanelets:
        tagged(each, tags)
    ElementTree.ElementTree(root).write(path)
    return path


@pytest.mark.parametrize(
    ("tags", "rules", "limit", "note"),
    [
        ({"participant:vehicle:car": "yes", "speed_limit:vehicle:car": "18"}, [], 5, ""),
        ({"speed_limit": None, "speed_limit:vehicle:bus": "18"}, [], 13.89, ""),
        ({"speed_limit": None, "location": "private"}, [], 13.89, ""),
        ({}, [({"dynamic": "yes"}, "de274-20")], 10, "only at times are left out: 900000"),
        ({}, [({"fallback": "yes"}, "de274-20"), ({}, "de274-30")], 8.33, "Fallback rules"),
        ({}, [({"fallback": "yes"}, "de274-20")], 5.56, ""),
        ({}, [({}, "usR2-1")], 10, "Speed signs that give no speed"),
        ({}, [({"sign_type": "25 mph"}, "usR2-1")], 11.18, ""),
    ],
)
def test_tags_and_rules_are_those_that_hold_for_a_car(town, tmp_path, tags, rules, limit, note):
    path = retagged(town.junction().saved(tmp_path), tags, *rules)
    road = load_scenario("default", {"road.map": path}).road
    assert road.speed_limits["N"] == pytest.approx(limit, abs=0.01)
    assert note in " ".join(road.survey["notes"])


def test_lanes_for_buses_alone_are_no_junction(town, tmp_path):
    path = retagged(town.junction().saved(tmp_path), {"participant:vehicle:bus": "yes"})
    with pytest.raises(InputError, match="has no junction"):
        load_scenario("default", {"road.map": path})


def test_local_coordinates_need_no_latitude(town, tmp_path):
    for (x, y), each in town.junction().points.items():
        each.attributes["local_x"], each.attributes["local_y"] = str(x + 70_000), str(y + 500)
    path = town.saved(tmp_path, None)
    path.write_text(re.sub(r'(lat|lon)="[^"]*"', r'\1=""', path.read_text()))
    assert Road(load_scenario("default", {"road.map": path})).centre == 70_000 + 500j


def test_junctions_are_listed_when_the_choice_is_unclear(town, tmp_path):
    path = town.junction().junction(400j, lit=False).saved(tmp_path)
    assert Road(load_scenario("default", {"road.map": path})).centre == 0
    path = town.junction(400, (0, 100, 180)).saved(tmp_path)
    with pytest.raises(
        InputError, match=r"several junctions.*\(at -?0, -?0\), \d+ \(at 40\d, "
    ) as error:
        load_scenario("default", {"road.map": path})
    for name in (re.findall(r"(\d+) \(at", str(error.value))[1], FIRST_LIGHT + 5):
        layout = load_scenario("default", {"road.map": path, "road.junction": name}).road
        assert layout.lanes == {"N": ["LT"], "E": ["LR"], "S": ["TR"]}


@pytest.mark.usefixtures("compiled")
def test_room_is_made_for_buses_at_a_tight_corner(town, tmp_path):
    path = town.junction(mouth=7, width=3.0, lit=False).saved(tmp_path)
    settings = {
        "road.map": path,
        "demand.classes": {"bus": 0.5},
        "demand.vehicles": 40,
        "demand.rate": 900,
    }
    scenario = load_scenario("street", settings)
    assert "Stop lines are moved back" in " ".join(scenario.road.survey["notes"])
    assert simulate(scenario, None)["audit"]["passed"]


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        ({"bearings": (0, 72, 144, 216, 288)}, r"junction \d+: it has 5 legs"),
        ({"width": 2.4}, "too close to others for vehicles 2.5 m wide; try demand.classes"),
        ({"bearings": (0,)}, "has no junction"),
    ],
)
def test_what_cannot_be_run_is_refused(town, tmp_path, shape, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario("street", {"road.map": town.junction(**shape).saved(tmp_path)})


@pytest.mark.parametrize(
    ("pattern", "new", "projector", "cause"),
    [
        ('v="lanelet"', 'v="route"', "MGRS", "has no lanelets.*netconvert"),
        ('lat="49', 'lat="north', "MGRS", "is damaged"),
        ('lat="49', 'lat="490', "MGRS", "is damaged"),
        ("^", "", "Local", "lacks local_x"),
        ("^", "", "Mercator", "unknown projector_type 'Mercator'"),
        ("^", "", "[", "must be YAML"),
        ('<nd ref="', '<nd ref="99', "MGRS", "is damaged|has no junction"),
    ],
)
def test_a_bad_map_is_refused(town, tmp_path, pattern, new, projector, cause):
    path = town.junction().saved(tmp_path, projector)
    path.write_text(re.sub(pattern, new, path.read_text()))
    with pytest.raises(InputError, match=cause):
        load_scenario("default", {"road.map": path})
