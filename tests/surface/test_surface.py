"""A program written against a release keeps working."""

import argparse
import json
from pathlib import Path

import pytest

from tests.surface.describe import arguments, breaks, describe, flags

# Printed by describe.py from each release. Never edit these.
RELEASES = sorted(Path(__file__).parent.glob("release-*.json"))


def test_nothing_that_was_released_is_lost():
    assert RELEASES
    current = describe()
    for release in RELEASES:
        assert breaks(json.loads(release.read_text()), current) == [], release.name


def test_new_columns_follow_the_released_ones():
    """A program may read `SELECT *` by position. The first release had another order."""
    current = describe()
    for release in (one for one in RELEASES if one.stem != "release-6511416"):
        for subject, columns in json.loads(release.read_text()).items():
            if subject.startswith("table "):
                assert current[subject][: len(columns)] == columns, subject


@pytest.mark.parametrize(
    ("function", "broken"),
    [
        (lambda a, b=1, c=2, *, d=3: None, False),
        (lambda a=0, b=1: None, False),
        (lambda a: None, True),
        (lambda a, b: None, True),
        (lambda a, c=2, b=1: None, True),
        (lambda a, *, b=1: None, True),
        (lambda a, b=1, *, c: None, True),
    ],
)
def test_only_an_optional_argument_may_be_added(function, broken):
    assert bool(breaks({"f": arguments(lambda a, b=1: None)}, {"f": arguments(function)})) == broken


def test_a_lost_choice_flag_or_command_is_a_break():
    def command(flag="--x", **options):
        parser = argparse.ArgumentParser()
        parser.add_argument(flag, **options)
        return {"command": flags(parser)}

    released = command(choices="ab")
    assert not breaks(released, command(choices="abc"))
    assert breaks(released, command(choices="a")) == ["command has lost: --x b"]
    assert breaks(released, command(choices="ab", required=True)) == ["command now requires --x"]
    assert breaks(released, command("--y", choices="ab"))
    assert breaks(released, {}) == ["command is gone"]
