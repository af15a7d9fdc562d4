"""What pyproject.toml cannot tell pip. colcon builds from CMakeLists.txt instead."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_namespace_packages, setup

manifest = ElementTree.parse(Path(__file__).with_name("package.xml"))
sources = find_namespace_packages(include=["field_estimation", "field_estimation.*"])

setup(
    version=manifest.findtext("version"),
    packages=[*sources, "field_estimation.config", "field_estimation.config.robots"],
    package_dir={"field_estimation.config": "config"},
)
