import openpyxl
import pytest

from intersim_ros.counts.files import Hints, Period, read_counts


@pytest.fixture
def path(tmp_path):
    return tmp_path / "counts.csv"


@pytest.fixture
def read(path):
    def read(text, intersection=None, **period):
        path.write_text(text)
        return read_counts(path, intersection, Period(**period))

    return read


@pytest.fixture
def save(tmp_path):
    def save(content):
        """Rows make a CSV file, sheets an xlsx file, and bytes an xls file."""
        if isinstance(content, bytes):
            (path := tmp_path / "c.xls").write_bytes(content)
        elif isinstance(content, dict):
            book = openpyxl.Workbook(write_only=True)
            for name, rows in content.items():
                sheet = book.create_sheet(name)
                for row in rows:
                    sheet.append(row)
            book.save(path := tmp_path / "c.xlsx")
        else:
            text = "".join(",".join(map(str, row)) + "\n" for row in content)
            (path := tmp_path / "c.csv").write_text(text)
        return path

    return save


@pytest.fixture
def load(save):
    def load(content, intersection=None, period=(), **hints):
        return read_counts(save(content), intersection, Period(*period), Hints(**hints))

    return load
