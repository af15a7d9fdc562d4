"""Gazebo from conda-forge, for a computer that has none."""

import fcntl
import shutil

from workspace.environment import Environment
from workspace.stage import SetupError, run_stage
from workspace.stamp import fingerprint, read_stamp, write_stamp

#: Gazebo Ionic, and the bindings that the package's own bridge to ROS is built on.
PACKAGES = ("gz-sim9", "gz-transport14-python", "gz-msgs11-python")
INSTALLERS = ("micromamba", "mamba", "conda")
CURE = "If conda-forge could not be reached, check the network and run the same command again."


def provide_gazebo(env: Environment) -> None:
    """Install Gazebo, unless there is a `gz` command. `Environment.run_variables` then finds it."""
    path = env.inherited.get("PATH", "")
    if shutil.which("gz", path=path):
        return
    # The bindings are loaded by the Python that runs the nodes, so the two versions must agree.
    packages = (f"python={env.host.short_version}", *PACKAGES)
    wanted, folder = [fingerprint(*packages)], env.gazebo
    folder.parent.mkdir(exist_ok=True)
    with folder.with_name(f"{folder.name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if read_stamp(env.gazebo_stamp) == wanted:
            return
        installer = next(filter(None, (shutil.which(name, path=path) for name in INSTALLERS)), None)
        if installer is None:
            raise SetupError(
                "Gazebo is not installed, and there is no micromamba, mamba or conda to get it "
                "with. With ROS 2 from apt, install ros-$ROS_DISTRO-ros-gz and source ROS again. "
                "Otherwise install micromamba (https://mamba.readthedocs.io), and run this again."
            )
        shutil.rmtree(folder, ignore_errors=True)
        options = ["--yes", "--override-channels", "--channel", "conda-forge"]
        command = [installer, "create", "--prefix", str(folder), *options, *packages]
        log = folder.with_name(f"{folder.name}.log")
        run_stage("Installing Gazebo from conda-forge (3 GB)", [command], env.inherited, log, CURE)
        write_stamp(env.gazebo_stamp, wanted)
