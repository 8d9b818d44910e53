import pytest

from intersim_ros.counts.files import Period, read_counts


@pytest.fixture
def path(tmp_path):
    return tmp_path / "counts.csv"


@pytest.fixture
def read(path):
    def read(text, intersection=None, **period):
        path.write_text(text)
        return read_counts(path, intersection, Period(**period))

    return read
