"""A sweep's folder, and the record of finished runs from which it resumes."""

import contextlib
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from intersim_ros.model.errors import InputError
from intersim_ros.results.files.folder import lock, replace, writing

JOURNAL, TABLE, PAGE, FAILED = "runs.jsonl", "runs.csv", "report.html", "failed"
MOVEMENTS, GAINS = "movements.csv", "gains.csv"


class Journal:
    """The first line identifies the study, and each other holds one run's summary."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.summaries: dict[int, dict[str, Any]] = {}
        for line in path.read_bytes().splitlines()[1:]:
            with contextlib.suppress(ValueError, LookupError, TypeError):  # cut short; run again
                entry = json.loads(line)
                self.summaries[entry["run"]] = entry["summary"]

    def add(self, key: int, summary: dict[str, Any]) -> None:
        with writing(self.path.parent), self.path.open("a") as file:
            # The line break comes first, to end any line that a crash cut short.
            file.write("\n" + json.dumps({"run": key, "summary": summary}))
        self.summaries[key] = summary


@contextlib.contextmanager
def open_journal(
    out: Path, fingerprint: str, force: bool, files: Mapping[str, str]
) -> Iterator[Journal]:
    """Holds the folder against other runs. A fresh start also writes `files` into it."""
    path, first = out / JOURNAL, json.dumps({"format": 1, "study": fingerprint}).encode()
    with contextlib.ExitStack() as stack:
        with writing(out):
            out.mkdir(parents=True, exist_ok=True)
            descriptor = os.open(out, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            lock(descriptor, out)
            resume = not force and path.exists()
            if resume and path.read_bytes().split(b"\n", 1)[0] != first:
                raise InputError(
                    f"{out} holds runs of a different study, or of another release; choose "
                    "another folder, or use --force to start again"
                )
            names = (TABLE, PAGE, MOVEMENTS, GAINS, *files)
            ours = [out / name for name in names if (out / name).exists()]
            if ours and not force and not resume:
                raise InputError(f"{ours[0]} already exists; choose another folder, or use --force")
            for old in out.glob(f"{FAILED}/run-*.yaml"):
                old.unlink()
            if not resume:
                for old in ours:
                    old.unlink()
                replace(path, first)
                for name, text in files.items():
                    replace(out / name, text.encode())
            journal = Journal(path)
        yield journal
