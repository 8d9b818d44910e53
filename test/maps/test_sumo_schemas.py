"""Holds the reader's list of what it honours against SUMO's own schemas."""

import xml.etree.ElementTree as ET
from collections import defaultdict
from pathlib import Path

import pytest

from intersim_ros.maps.sumo.coverage import IDLE_TOPICS, KNOWN, unread, unread_options
from intersim_ros.maps.sumo.files import OPTIONS

XSD = "{http://www.w3.org/2001/XMLSchema}"


def read(*names):
    folder = Path(pytest.importorskip("sumo").SUMO_HOME, "data/xsd")
    roots = [ET.parse(folder / f"{name}.xsd").getroot() for name in names]
    return roots, {e.get("name"): e for root in roots for e in root.iterfind(f"{XSD}complexType")}


@pytest.fixture(scope="module")
def allowed():
    """By element, its attributes and its children in <>."""
    roots, types = read("net_file", "routes_file", "additional_file", "types/route", "types/base")

    def members(node):
        if (base := node.get("type", node.get("base"))) in types:
            yield from members(types[base])
        for each in node:
            if each.tag == f"{XSD}attribute":
                yield each.get("name")
            elif each.tag == f"{XSD}element":
                yield f"<{each.get('name')}>"
            else:
                yield from members(each)

    found = defaultdict(set)
    for element in (each for root in roots for each in root.iter(f"{XSD}element")):
        found[element.get("name")] |= set(members(element))
    return found


@pytest.mark.parametrize("tag", KNOWN)
def test_all_that_sumo_allows_is_listed_or_named(allowed, tag):
    listed = set(" ".join(KNOWN[tag]).split())
    assert listed <= allowed[tag]
    for name in allowed[tag]:
        element = ET.Element(tag)
        if name.startswith("<"):
            ET.SubElement(element, name[1:-1])
        else:
            element.set(name, "1")
        assert len(list(unread(element))) == (name not in listed), name


def test_each_option_is_read_or_named_unless_it_is_about_output():
    _, types = read("types/sumoConfigurationType")
    silent = set()
    for topic in types["sumoConfigurationType"].iter(f"{XSD}element"):
        for option in types[topic.get("type")].iter(f"{XSD}element"):
            root = ET.Element("configuration")
            ET.SubElement(ET.SubElement(root, topic.get("name")), option.get("name"), value="1")
            if not list(unread_options(root)) and topic.get("name") not in IDLE_TOPICS:
                silent.add(option.get("name"))
    assert silent == set(OPTIONS)
