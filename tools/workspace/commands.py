"""The command line of tools/env.py."""

import argparse
import fcntl
import os
import shutil
import signal
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NoReturn

from workspace.bench import BENCHMARKS, run_benchmarks
from workspace.checks import run_checks
from workspace.colcon import build_package
from workspace.dependencies import install_dependencies
from workspace.environment import FOLDER, Environment, deactivated
from workspace.gazebo import provide_gazebo
from workspace.host import Ros, find_host, why_no_wheels
from workspace.peers import PEERS, peer_python
from workspace.stage import SetupError, say

ROOT = Path(__file__).resolve().parents[2]


def main(argv: Sequence[str]) -> int:
    arguments = _parse(argv)
    try:
        if arguments.action == "clean":
            shutil.rmtree(ROOT / FOLDER, ignore_errors=True)
            return 0
        if arguments.action == "peer":
            print(peer_python(ROOT, arguments.name))
            return 0
        if arguments.action in ("gazebo", "get-gazebo"):
            _get_gazebo(ROOT)
        if arguments.action == "get-gazebo":
            return 0
        env = prepare(ROOT, for_tests=arguments.action not in ("demo", "gazebo", "bench"))
        if arguments.action == "bench":
            return run_benchmarks(env, arguments.only)
        if arguments.action == "test":
            os.chdir(ROOT)
            return run_checks(env)
        if arguments.action == "demo":
            _become(demo_command(env.ros, arguments.mission, arguments.out), env)
        if arguments.action == "gazebo":
            _become(gazebo_command(env.inherited, arguments.mission, arguments.out), env)
        if arguments.action == "shell":
            say(f"This shell uses {env.folder}. Leave it with `exit`.")
            _become([os.environ.get("SHELL", "sh")], env)
        _become([arguments.program, *arguments.arguments], env)
    except SetupError as error:
        say(f"error: {error}")
        return 1
    except KeyboardInterrupt:
        say("interrupted")
        return 128 + signal.SIGINT


def _environment(root: Path) -> Environment:
    inherited = deactivated(os.environ, root)
    return Environment(root, find_host(inherited), inherited)


def _get_gazebo(root: Path) -> None:
    env = _environment(root)
    if env.ros is Ros.NONE:
        raise SetupError(
            f"Gazebo needs ROS 2. None is sourced, and it has no wheels for "
            f"{why_no_wheels(env.host)}. Install and source ROS 2, or use `make demo`."
        )
    provide_gazebo(env)


def prepare(root: Path, *, for_tests: bool) -> Environment:
    """Bring the environment that suits this computer up to date."""
    env = _environment(root)
    if env.ros is Ros.SOURCED:
        say(f"Using the sourced ROS 2 {env.inherited.get('ROS_DISTRO', '')}".rstrip())
    elif env.ros is Ros.NONE:
        say(
            f"No ROS 2 is sourced, and it has no wheels for {why_no_wheels(env.host)}: "
            "using the local engine."
        )

    (root / FOLDER).mkdir(exist_ok=True)
    (root / FOLDER / "COLCON_IGNORE").touch()
    with (root / FOLDER / f"{env.folder.name}.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            say("Waiting for another set-up of this environment")
            fcntl.flock(lock, fcntl.LOCK_EX)
        install_dependencies(env, for_tests=for_tests)
        if env.ros is not Ros.NONE:
            build_package(env)
    return env


def demo_command(ros: Ros, mission: str, out: str) -> list[str]:
    """The command behind `make demo`. An empty `mission` or `out` was not given."""
    return _run_command(mission or "demo", "local" if ros is Ros.NONE else "ros", out)


def gazebo_command(variables: Mapping[str, str], mission: str, out: str) -> list[str]:
    """The command behind `make gazebo`. It opens the window only where there is a display."""
    display = bool(variables.get("DISPLAY") or variables.get("WAYLAND_DISPLAY"))
    return _run_command(mission or "gazebo", "gazebo", out) + ["--gui"] * display


def _run_command(mission: str, engine: str, out: str) -> list[str]:
    command = ["field-estimation", "run", _path(mission), "--engine", engine]
    return [*command, "--out", _path(out)] if out else command


def _path(text: str) -> str:
    if text.startswith("-"):
        return f"./{text}"
    # Not every shell expands the tilde in MISSION=~/lake.yaml.
    return f"{Path.home()}{text[1:]}" if text.startswith("~/") else text


def _become(command: list[str], env: Environment) -> NoReturn:
    """Replace this process, so that signals and the exit status are the command's own."""
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, which exec would pass on
    try:
        os.execvpe(command[0], command, env.run_variables())
    except OSError as error:
        raise SetupError(f"cannot run {command[0]}: {error.strerror}") from error


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Set up, build, and run in the environment.")
    actions = parser.add_subparsers(dest="action", required=True)
    for name, about in (("demo", "run a mission"), ("gazebo", "run a mission in Gazebo")):
        fly = actions.add_parser(name, help=about)
        fly.add_argument("--mission", default="", help="a path, or the name of one in config/")
        fly.add_argument("--out", default="", help="the run folder")
    actions.add_parser("get-gazebo", help="install Gazebo, unless it is there")
    run = actions.add_parser("run", help="run any command")
    run.add_argument("program")
    run.add_argument("arguments", nargs=argparse.REMAINDER)
    actions.add_parser("test", help="run the linters and the tests")
    bench = actions.add_parser("bench", help="run the benchmarks")
    bench.add_argument("--only", default="", choices=("", *BENCHMARKS), metavar="NAME")
    peer = actions.add_parser("peer", help="set up a benchmark's peers, and print their Python")
    peer.add_argument("name", choices=PEERS)
    actions.add_parser("shell", help="open a shell")
    actions.add_parser("clean", help="delete the environments and their builds")
    return parser.parse_args(argv)
