"""What pyproject.toml cannot tell pip. colcon builds from CMakeLists.txt instead."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_namespace_packages, setup
from setuptools.command.build_py import build_py


class BuildWithDefinitions(build_py):
    """Adds msg/, with which a bag is written, and the maps and surveys that missions name.

    ROS has the name field_estimation.msg, so the first goes under another.
    """

    def run(self) -> None:
        """Build the package, and copy both into it."""
        super().run()
        self.copy_tree("msg", str(Path(self.build_lib, "field_estimation", "definitions")))
        self.copy_tree("config/sites", str(Path(self.build_lib, "field_estimation/config/sites")))


manifest = ElementTree.parse(Path(__file__).with_name("package.xml"))
sources = find_namespace_packages(include=["field_estimation", "field_estimation.*"])

setup(
    version=manifest.findtext("version"),
    packages=[*sources, "field_estimation.config", "field_estimation.config.robots"],
    package_dir={"field_estimation.config": "config"},
    cmdclass={"build_py": BuildWithDefinitions},
)
