"""What pip and colcon install, and that their lists of dependencies agree."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

ROOT = Path(__file__).resolve().parents[1]
MANIFEST = ElementTree.parse(ROOT / "package.xml")
NODES = ["field_server", "monitor", "robot", "simulator", "station"]


def requirements(name):
    lines = (ROOT / "tools" / "requirements" / f"{name}.txt").read_text().splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def run_dependencies():
    return {e.text for tag in ("depend", "exec_depend") for e in MANIFEST.findall(tag)}


def package_files():
    """Every file that an installed package must hold."""
    sources = [p for p in ROOT.glob("field_estimation/**/*.*") if "__pycache__" not in p.parts]
    configs = [p for p in ROOT.glob("config/**/*.*") if p.suffix != ".rviz"]
    return {str(p.relative_to(ROOT)) for p in sources if not p.name.startswith(".")} | {
        f"field_estimation/{p.relative_to(ROOT)}" for p in configs
    }


def test_rosdep_and_pip_install_the_same_libraries():
    keys = {"Pillow": "pil", "PyYAML": "yaml", "rosbags": "rosbags-pip"}
    names = [re.split("[>=]", line)[0] for line in requirements("runtime")]
    names += re.findall(r'^geotiff = \["(\w+)', (ROOT / "pyproject.toml").read_text(), re.MULTILINE)
    expected = {f"python3-{keys.get(name, name)}" for name in names}
    assert {key for key in run_dependencies() if key.startswith("python3-")} == expected


def test_every_wheel_is_pinned():
    assert all(re.fullmatch(r"ros-[a-z\d-]+==[\d.]+", line) for line in requirements("ros"))


def test_every_message_package_has_a_wheel_and_is_kept_inside_the_ros_folder():
    forbidden = (ROOT / "pyproject.toml").read_text().rpartition("forbidden_modules")[2]
    wheels = {line.partition("==")[0] for line in requirements("ros")}
    for key in run_dependencies() - {"ros_gz_interfaces"}:  # used only beside ros_gz_bridge
        if key.endswith(("_msgs", "_srvs", "_interfaces")):
            assert f"ros-{key.replace('_', '-')}" in wheels
            assert f'"{key}"' in forbidden


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """A wheel built from an sdist, so that it lacks whatever either leaves out."""
    pytest.importorskip("build.env")
    pytest.importorskip("setuptools", minversion="77")
    folder = tmp_path_factory.mktemp("packaging")
    litter = shutil.ignore_patterns(".*", "*.egg-info", "build", "dist", "install", "log", "runs")
    shutil.copytree(ROOT, folder / "source", ignore=litter)
    command = [sys.executable, "-m", "build", "--no-isolation", "--outdir", ".", "source"]
    subprocess.run(command, cwd=folder, check=True)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_the_package_and_the_missions(wheel):
    assert wheel.name == f"field_estimation-{MANIFEST.findtext('version')}-py3-none-any.whl"
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    definitions = {f"field_estimation/definitions/{p.name}" for p in ROOT.glob("msg/*.msg")}
    assert names == package_files() | definitions


def test_the_installed_command_finds_a_mission_and_its_map_from_any_folder(wheel, tmp_path):
    site = tmp_path / "site"
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site]
    subprocess.run([*pip, wheel], check=True)
    search = os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))
    subprocess.run(
        [site / "bin" / "field-estimation", "check", "--quick", "office"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": search},
        check=True,
    )


@pytest.fixture
def prefix():
    index = pytest.importorskip("ament_index_python")
    return Path(index.get_package_prefix("field_estimation"))


@pytest.mark.ros
def test_colcon_installs_the_package_the_missions_and_the_launch_file(prefix):
    (site,) = prefix.glob("**/lib/python*/*-packages")
    assert [name for name in package_files() if not (site / name).exists()] == []
    assert (prefix / "share/field_estimation/config/demo.yaml").exists()
    assert (prefix / "share/field_estimation/launch/sim.launch.py").exists()


@pytest.mark.ros
def test_colcon_installs_the_executables(prefix, tmp_path):
    folder = prefix / "lib/field_estimation"
    for node in NODES:
        assert os.access(folder / node, os.X_OK)
        assert (ROOT / f"field_estimation/ros/nodes/{node}.py").exists()
    for command in (folder / "field-estimation", prefix / "bin/field-estimation"):
        subprocess.run([command, "check", "--quick", "office"], cwd=tmp_path, check=True)
