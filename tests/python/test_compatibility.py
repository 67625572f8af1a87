"""What a release stored still runs, and gives the records that the release gave.

`tests/compatibility` has a folder for each release, which never changes. Beside each notebook, a
`.jsonl` file holds that release's output of `derivant run --json`, and then its exit status.
"""

import json

import pytest

from project import ROOT

RELEASES = ROOT / "tests" / "compatibility"
NOTEBOOKS = sorted(path for path in RELEASES.rglob("*") if path.suffix in {".ipynb", ".md"})
# Sentences may be reworded, and `check` may try other cases, but the fields must stay.
MAY_CHANGE = {"message", "help", "actions", "cases", "met", "unfired"}


def kept(released, now):
    """The part of a record that the released one speaks of, since fields may be added."""
    if isinstance(released, dict) and isinstance(now, dict):
        return {
            key: old if key in MAY_CHANGE and type(old) is type(now[key]) else kept(old, now[key])
            for key, old in released.items()
            if key in now
        }
    if isinstance(released, list) and isinstance(now, list) and len(released) == len(now):
        return list(map(kept, released, now))
    return now


def test_a_changed_or_missing_field_is_noticed():
    released = [{"value": "1", "message": "a"}]
    assert kept(released, [{"value": "1", "message": "b", "new": 0}]) == released
    for now in ([], [{"value": "2", "message": "a"}], [{"value": "1"}], released * 2):
        assert kept(released, now) != released


def test_the_first_release_is_whole():
    assert len([path for path in NOTEBOOKS if RELEASES / "0.1.0" in path.parents]) == 19


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.relative_to(RELEASES).as_posix())
def test_records_are_as_released(derivant, path):
    *released, end = map(json.loads, path.with_suffix(".jsonl").read_text("utf-8").splitlines())
    run = derivant("run", "--json", path.name, cwd=path.parent, status=end["status"])
    assert kept(released, [json.loads(line) for line in run.stdout.splitlines()]) == released
