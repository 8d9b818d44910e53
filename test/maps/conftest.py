from pathlib import Path

import pytest


@pytest.fixture
def net():
    pytest.importorskip("sumolib")
    return Path(__file__).with_name("crossing.net.xml")


@pytest.fixture
def lanelet2():
    return pytest.importorskip("lanelet2")
