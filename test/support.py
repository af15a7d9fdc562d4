"""What tests in several folders need."""

from pathlib import Path

import pytest

from field_estimation.registry import load_mission

ROOT = Path(__file__).resolve().parents[1]
SMALL = ROOT / "test" / "small.yaml"


def shared(path):
    """Return a file of reference material that is kept beside the repository, or skip."""
    found = ROOT.parent / "shared" / path
    if not found.exists():
        pytest.skip(f"the reference file {path} is not beside this checkout")
    return found


def small_mission(**overrides):
    """Return a quick mission. In an override's name, a double underscore stands for a dot."""
    return load_mission(SMALL, {key.replace("__", "."): value for key, value in overrides.items()})
