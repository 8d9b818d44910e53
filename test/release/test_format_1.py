"""format_1/ was written by the first release. Every release must open it: never write it again."""

import json
import shutil
from pathlib import Path

from intersim_ros.results.audit import audit_folder
from intersim_ros.results.report import write_report

STORED = Path(__file__).with_name("format_1")


def test_it_audits_to_the_figures_that_it_was_stored_with():
    stored = json.loads((STORED / "summary.json").read_text())["audit"]
    today = audit_folder(STORED).figures()
    assert stored.pop("faults").items() <= today["faults"].items()  # kinds of fault may be added
    assert stored["passed"] and stored.items() <= today.items()


def test_its_report_can_be_made(tmp_path):
    page = write_report(shutil.copytree(STORED, tmp_path / "run")).read_text()
    assert "Audit passed" in page and 'id="mean_travel_time">26.2 ' in page
