"""Keeping a simulated fleet to itself, so that it can never drive a real robot in the lab."""

import os
import socket
from dataclasses import dataclass
from pathlib import Path

from field_estimation.errors import InputError, RunError

#: A node ends when the process with the id in this variable is not its parent any more.
PARENT = "FIELD_ESTIMATION_PARENT"
#: Clear of the low numbers that labs use, and of the domains whose ports Linux hands out.
DOMAINS = range(60, 100)
_LAST_DOMAIN = 232
_PROFILE = Path(__file__).with_name("loopback.xml")
#: DDS gives each domain 250 ports. It leaves the eighth unused, so binding that claims the domain.
_FIRST_PORT, _PORTS, _CLAIM, _FIRST_NODE = 7400, 250, 7, 10


@dataclass(frozen=True)
class Domain:
    """A ROS domain, which no other simulated fleet takes while this object lives."""

    number: int
    _claim: socket.socket | None = None

    @classmethod
    def choose(cls, wanted: int | None = None) -> "Domain":
        """Return the domain `wanted`, or else one that neither this shell nor any node is in."""
        if wanted is not None:
            if not 0 <= wanted <= _LAST_DOMAIN:
                raise InputError(f"A ROS domain is from 0 to {_LAST_DOMAIN}, not {wanted}.")
            return cls(wanted)
        for number in DOMAINS:
            base = _FIRST_PORT + _PORTS * number
            if str(number) == os.environ.get("ROS_DOMAIN_ID", "").strip():
                continue
            if claim := _bind(base + _CLAIM):
                if all(_is_free(base + offset) for offset in (0, *range(_FIRST_NODE, _PORTS, 2))):
                    return cls(number, claim)
                claim.close()
        raise RunError(f"ROS domains {DOMAINS[0]} to {DOMAINS[-1]} are all in use. Name one.")

    def release(self) -> None:
        """Let another fleet have it."""
        if self._claim:
            self._claim.close()


def _bind(port: int) -> socket.socket | None:
    claim = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        claim.bind(("127.0.0.1", port))
    except OSError:
        claim.close()
        return None
    return claim


def _is_free(port: int) -> bool:
    if probe := _bind(port):
        probe.close()
    return probe is not None


def loopback_variables() -> dict[str, str]:
    """Return the environment variables that keep a ROS process on this computer."""
    from rclpy.utilities import get_rmw_implementation_identifier

    variables = {"ROS_STATIC_PEERS": "", "ROS_DISCOVERY_SERVER": ""}
    if "fastrtps" not in get_rmw_implementation_identifier():
        return variables | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "CYCLONEDDS_URI": ""}
    return variables | {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",  # which leaves it to the profile
        "FASTRTPS_DEFAULT_PROFILES_FILE": str(_PROFILE),
        "FASTDDS_DEFAULT_PROFILES_FILE": str(_PROFILE),
    }
