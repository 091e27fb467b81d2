"""A program written against a release keeps working."""

import json

import pytest
from public_names import RECORD, breaks, exported

RECORDED = json.loads(RECORD.read_text())


def test_every_recorded_name_still_takes_the_calls_that_it_took():
    now = exported()
    assert [name for name in RECORDED if name not in now] == []
    assert {name: own for name, old in RECORDED.items() if (own := breaks(old, now[name]))} == {}


def test_nothing_is_exported_by_accident():
    new = [name for name, own in exported().items() if RECORDED.get(name) != own]
    assert new == [], "if these are meant to be kept for good, run: python tests/public_names.py"


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        (["a", "b=1", "new=0", "*", "c=2", "d=3"], []),
        (["a=0", "b=1", "c=2"], []),
        (["a", "new=0", "b=1", "*", "c=2"], ["b=1"]),
        (["a", "*", "b=1", "c=2"], ["b=1"]),
        (["a", "b=1", "*", "c=3"], ["c=2"]),
        (["a", "b=1", "*", "c=2", "d"], ["d"]),
    ],
)
def test_a_break_is_told_from_an_addition(now, broken):
    assert breaks(["a", "b=1", "*", "c=2"], now) == broken
