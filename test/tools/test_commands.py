import os
import subprocess
from pathlib import Path

import pytest

from workspace.commands import ROOT, demo_command
from workspace.host import Ros


@pytest.mark.parametrize(
    ("ros", "engine"), [(Ros.SOURCED, "ros"), (Ros.WHEELS, "ros"), (Ros.NONE, "local")]
)
def test_the_default_demo_leaves_the_folder_to_the_program(ros, engine):
    assert demo_command(ros, "", "") == ["field-estimation", "run", "demo", "--engine", engine]


def test_a_tilde_is_home_and_a_dash_is_no_option():
    command = demo_command(Ros.WHEELS, "~/lake.yaml", "-1")
    assert command[2:] == [str(Path.home() / "lake.yaml"), "--engine", "ros", "--out", "./-1"]


@pytest.mark.parametrize("path", ["a b", "it's", 'a "b"', "$HOME $(x) `x`", "a#b;c\\d*"])
def test_make_passes_paths_on_untouched(tmp_path, path):
    command = ["make", "-f", ROOT / "Makefile", "demo", f"MISSION={path}", f"OUT={path}"]
    output = subprocess.check_output(
        [*command, r"PYTHON=printf '%s\n'"],
        cwd=tmp_path,
        env={"PATH": os.environ["PATH"]},
        text=True,
    )
    script = str(ROOT / "tools/env.py")
    assert output.splitlines() == [script, "demo", f"--mission={path}", f"--out={path}"]
