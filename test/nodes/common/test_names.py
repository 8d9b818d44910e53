"""The names that a run gets under a parent's namespace and remappings."""

import pytest

from intersim_ros.nodes.common.inclusion import namespace_under, remapped


@pytest.mark.parametrize(
    ("pushed", "given", "namespace"),
    [
        ("", "", "/intersim"),
        ("/", "/intersim", "/intersim"),
        ("", "north", "/north"),
        ("/city", "/intersim", "/city"),
        ("/city", "north", "/city/north"),
        ("/city", "/north", "/north"),
        ("/city/north", "north", "/city/north"),
        ("/far_north", "north", "/far_north/north"),
    ],
)
def test_the_namespace_under_a_pushed_one(pushed, given, namespace):
    assert namespace_under(pushed, given) == namespace


@pytest.mark.parametrize(
    ("rules", "topic"),
    [
        ([("state", "other"), ("/markers", "other"), ("world:markers", "other")], "/city/markers"),
        ([("markers", "picture"), ("markers", "later")], "/city/picture"),
        ([("/city/markers", "/picture")], "/picture"),
        ([("visualiser:markers", "/picture")], "/picture"),
    ],
)
def test_a_topic_follows_the_first_rule_that_names_it(rules, topic):
    assert remapped("markers", "/city/visualiser", rules) == topic
