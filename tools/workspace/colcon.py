"""Build the package and its messages, when something has changed.

The install links to the sources, so an edit takes effect with no build. A new or deleted file
needs the links made again, and a change to the messages or the build files needs a fresh build.
"""

import shutil
from pathlib import Path

from workspace.environment import Environment
from workspace.host import Ros, require_tools
from workspace.stage import Command, run_stage
from workspace.stamp import fingerprint, read_stamp, write_stamp

COMPILED = ("CMakeLists.txt", "package.xml", "cmake/*", "msg/*.msg", "tools/wheels.cmake")
LINKED = ("field_estimation/**/*", "config/**/*", "launch/**/*")


def build_package(env: Environment) -> None:
    stamp = env.folder / "build.stamp"
    compiled = fingerprint(*_files(env.root, COMPILED))
    linked = fingerprint(*map(str, _files(env.root, LINKED)))
    done = read_stamp(stamp)
    if done == [compiled, linked]:
        return

    require_tools(env.host, env.inherited)
    stamp.unlink(missing_ok=True)
    if compiled in done:
        title = "Linking the sources with colcon"
        for link in [path for path in env.install.rglob("*") if not path.exists()]:
            link.unlink()
    else:
        title = "Building the package and its messages with colcon"
        for folder in (env.folder / "build", env.install):
            shutil.rmtree(folder, ignore_errors=True)
    run_stage(title, [_colcon(env)], env.build_variables(), env.folder / "colcon.log")
    write_stamp(stamp, [compiled, linked])


def _files(root: Path, patterns: tuple[str, ...]) -> list[Path]:
    found = (path for pattern in patterns for path in root.glob(pattern))
    return sorted(path for path in found if path.is_file() and path.parent.name != "__pycache__")


def _colcon(env: Environment) -> Command:
    cmake = ["-DBUILD_TESTING=OFF", f"-DPython3_EXECUTABLE={env.python}"]
    if env.ros is Ros.WHEELS:
        cmake.append(f"-DCMAKE_PROJECT_INCLUDE={env.root / 'tools' / 'wheels.cmake'}")
    configured = (env.folder / "build").exists()
    if not configured and shutil.which("ninja", path=env.inherited.get("PATH")):
        cmake.append("-GNinja")
    return [
        *(env.python, "-m", "colcon", "--log-base", "/dev/null", "build"),
        *("--paths", env.root, "--build-base", env.folder / "build"),
        *("--install-base", env.install, "--merge-install", "--symlink-install"),
        *("--event-handlers", "console_direct+"),
        *(() if configured else ("--cmake-args", *cmake)),
    ]
