"""Reduces a map's tags to what holds for a car today, as Lanelet2's docs on tagging have it.

The library knows only vehicles in general and German signs, and applies every rule.
"""

import re
from xml.etree.ElementTree import Element, SubElement

from intersim_ros.maps.lanelet2.projection import tags
from intersim_ros.model.errors import listed

_CARS = ("vehicle:car", "vehicle:car:combustion", "vehicle:car:electric", "vehicle")
_KNOWN_SIGN = re.compile(r"de310|de274(_1(-20)?|-(5|15|[1-9]0|1[0-3]0))?|[\d.]+ *[a-z/]*")


def for_cars(root: Element) -> list[str]:
    """Gives a note on each kind of rule that is left out."""
    relations = root.findall("relation")
    lanelets = [each for each in relations if tags(each).get("type") == "lanelet"]
    rules = {e.attrib["id"]: e for e in relations if tags(e).get("type") == "regulatory_element"}
    for lanelet in lanelets:
        _narrow(lanelet)
    signs = {way.get("id"): tags(way).get("subtype", "") for way in root.iter("way")}
    unused = {
        "Rules that hold only at times": [k for k, e in rules.items() if _says(e, "dynamic")],
        "Fallback rules": _overruled(rules, lanelets),
        "Speed signs that give no speed": [k for k, e in rules.items() if not _legible(e, signs)],
    }
    gone = {rules[key] for keys in unused.values() for key in keys}
    root[:] = [each for each in root if each not in gone]
    return [f"{what} are left out: {listed(keys, 5)}." for what, keys in unused.items() if keys]


def _says(rule: Element, key: str) -> bool:
    return tags(rule).get(key, "").lower() in ("yes", "true", "1")


def _narrow(lanelet: Element) -> None:
    """A car's own tags become those of all vehicles, and other vehicles' go."""
    own = {key or "": value for key, value in tags(lanelet).items()}
    for name in ("participant", "speed_limit", "one_way"):
        value = next((own[f"{name}:{who}"] for who in _CARS if f"{name}:{who}" in own), None)
        specific = [key for key in own if key.startswith(f"{name}:")]
        own = {key: each for key, each in own.items() if key not in specific}
        if name == "participant" and specific:  # whoever is not named is barred
            own["participant:vehicle"] = value or "no"
        elif value:
            own[name] = value
    if own.get("location") != "nonurban":  # such as Autoware's `private`, which has no limit
        own["location"] = "urban"
    lanelet[:] = [each for each in lanelet if each.tag != "tag"]
    for key, each in own.items():
        SubElement(lanelet, "tag", k=key, v=each)


def _overruled(rules: dict[str, Element], lanelets: list[Element]) -> list[str]:
    """By another of their kind; or, for right of way, by the signal that every junction gets."""
    kinds = {key: tags(rule).get("subtype") for key, rule in rules.items()}
    spare = {key for key, rule in rules.items() if _says(rule, "fallback")}
    found = {key for key in spare if kinds[key] == "right_of_way"}
    for lanelet in lanelets:
        own = {each.attrib["ref"] for each in lanelet.findall("*[@type='relation']")} & {*rules}
        usual = {kinds[key] for key in own - spare if not _says(rules[key], "dynamic")}
        found |= {key for key in own & spare if kinds[key] in usual}
    return sorted(found)


def _legible(rule: Element, signs: dict[str | None, str]) -> bool:
    """An American sign has one code for every speed, which `sign_type` may then give."""
    if tags(rule).get("subtype") != "speed_limit":
        return True
    for sign in rule.findall("*[@role='refers']"):
        if not _KNOWN_SIGN.fullmatch(signs.get(sign.get("ref"), "")):
            rule.remove(sign)
    has_sign = rule.find("*[@role='refers']") is not None
    return has_sign or bool(_KNOWN_SIGN.fullmatch(tags(rule).get("sign_type", "")))
