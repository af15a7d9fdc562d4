"""Finding out whether the middleware obeys its settings.

Fast DDS discards a whole profile for one tag that it does not know, and goes on with its defaults,
which multicast. So no profile is trusted until a short-lived process has loaded it. That process
has discovery turned off, and so calls nobody if the profile is discarded.
"""

import os
import re
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

#: Fast DDS 2 (Jazzy) reads only the old variable. Kilted reads both, and warns of the old one.
_OLD, _NEW = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
_HERE = Path(__file__).parent
#: The same profile for Fast DDS 2 and 3, whose tags differ.
LOOPBACK_PROFILES = (
    dict.fromkeys((_OLD, _NEW), str(_HERE / "loopback.xml")),
    {_OLD: "", _NEW: str(_HERE / "loopback_fastdds3.xml")},
)
#: Each of these could name another computer, whatever the profile says.
NO_PEERS = dict.fromkeys(
    ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS2_EASY_MODE", "FASTDDS_ENVIRONMENT_FILE"), ""
)
_ALONE = NO_PEERS | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "OFF", "ROS_DOMAIN_ID": "100"}
_TRIAL = """
import sys; del sys.path[0]
import os, socket, rclpy
inherited = set(os.listdir("/dev/fd"))
rclpy.init()
node = rclpy.create_node("trial", enable_rosout=False, start_parameter_services=False)
for number in set(os.listdir("/dev/fd")) - inherited:
    try:
        with socket.socket(fileno=os.dup(int(number))) as each:
            if each.family in (socket.AF_INET, socket.AF_INET6) and each.getsockname()[1]:
                print("bound to", each.getsockname()[0], flush=True)
    except OSError:
        pass
node.destroy_node()
rclpy.shutdown()
"""
#: Seconds of wall time that a trial may take.
_PATIENCE = 60.0


@dataclass(frozen=True)
class Trial:
    """What Fast DDS first objected to, or "", and the addresses of its sockets."""

    objection: str
    addresses: frozenset[str]


@cache
def try_profiles(*variables: tuple[str, str]) -> Trial:
    """Return what becomes of a node that has these environment variables."""
    try:
        ended = subprocess.run(
            [sys.executable, "-c", _TRIAL],
            env=os.environ | dict(variables) | _ALONE,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            timeout=_PATIENCE,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return Trial(f"no node came up in {_PATIENCE:g} s", frozenset())
    output = re.sub(r"\x1b\[[\d;]*m", "", ended.stdout)
    errors = re.findall(r"\[XMLPARSER Error\] (.*?)(?: -> Function.*)?$", output, re.MULTILINE)
    if ended.returncode:
        errors += output.strip().splitlines()[-1:] or [f"exit status {ended.returncode}"]
    return Trial(errors[0] if errors else "", frozenset(re.findall(r"bound to (\S+)", output)))


def implementation() -> str:
    """Return the name of the middleware, such as rmw_fastrtps_cpp."""
    from rclpy.utilities import get_rmw_implementation_identifier

    return str(get_rmw_implementation_identifier())


def is_humble() -> bool:
    """Return whether this is ROS 2 Humble, which lacks some of what Jazzy has."""
    return os.environ.get("ROS_DISTRO") == "humble"


def profile_problem() -> str:
    """Return why Fast DDS does not use a profile that the user has named, or ""."""
    named = {key: os.environ.get(key, "") for key in (_OLD, _NEW)}
    files = " or ".join(dict.fromkeys(filter(None, named.values())))
    if not files or named in LOOPBACK_PROFILES or "fastrtps" not in implementation():
        return ""
    if objection := try_profiles(*((k, v) for k, v in named.items() if v)).objection:
        return (
            f"Fast DDS discards the profile {files} ({objection}), and runs with its defaults. "
            "Correct the file. For Wi-Fi, Jazzy takes wifi.xml, and Kilted wifi_fastdds3.xml."
        )
    # One that has no objection to an empty file does not read the variable.
    if not named[_OLD] and not try_profiles((_NEW, os.devnull)).objection:
        return f"This Fast DDS does not read {_NEW}, and so ignores {files}. Set {_OLD}."
    return ""


def see_whole_graph() -> None:
    """Make this process a super client, if it has a Discovery Server. Call it before any node.

    A plain client is told only of topics that it is on, and a robot joins a topic only when it
    has learned the type.
    """
    if os.environ.get("ROS_DISCOVERY_SERVER"):
        os.environ["ROS_SUPER_CLIENT"] = "TRUE"
