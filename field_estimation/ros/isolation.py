"""Keeping a simulated fleet to itself, so that it can never drive a real robot in the lab."""

import os
import socket
from dataclasses import dataclass

from field_estimation.errors import InputError, RunError
from field_estimation.ros.middleware import (
    LOOPBACK_PROFILES,
    NO_PEERS,
    implementation,
    is_humble,
    try_profiles,
)

#: A node ends when the process with the id in this variable is not its parent any more.
PARENT = "FIELD_ESTIMATION_PARENT"
#: Clear of the low numbers that labs use, and of the domains whose ports Linux hands out.
DOMAINS = range(60, 100)
_LAST_DOMAIN = 232
#: DDS gives each domain 250 ports. It leaves the eighth unused, so binding that claims the domain.
_FIRST_PORT, _PORTS, _CLAIM, _FIRST_NODE = 7400, 250, 7, 10
#: Cyclone DDS reads this after ROS's own settings, by which it finds only 32 processes.
_CYCLONE = (
    "<CycloneDDS><Domain><Discovery><MaxAutoParticipantIndex>119</MaxAutoParticipantIndex>"
    "</Discovery></Domain></CycloneDDS>"
)
_OR_NETWORK = "or let the fleet use the network, with --network or network:=true."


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
    """Return the environment variables that keep a ROS process on this computer.

    Raises:
        InputError: The middleware would not obey them.
    """
    middleware = implementation()
    if "fastrtps" not in middleware:
        if "zenoh" in middleware or is_humble():
            raise InputError(
                f"This {middleware} ignores ROS's discovery range, so a simulated fleet cannot be "
                f"kept to this computer. Set RMW_IMPLEMENTATION=rmw_fastrtps_cpp, {_OR_NETWORK}"
            )
        local = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "CYCLONEDDS_URI": _CYCLONE}
        return NO_PEERS | local
    reasons = []
    for files in LOOPBACK_PROFILES:
        # Or else a file in the current folder would be read too, and overrule the profile.
        profile = files | {"SKIP_DEFAULT_XML_FILE": "1"}
        trial = try_profiles(*profile.items())
        if not trial.objection and trial.addresses == {"127.0.0.1"}:
            # This range leaves discovery to the profile.
            return NO_PEERS | profile | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT"}
        reasons.append(trial.objection or f"it binds {sorted(trial.addresses)}")
    raise InputError(
        "This Fast DDS takes no profile that keeps a simulated fleet to this computer "
        f"({'; '.join(dict.fromkeys(reasons))}). Use ROS 2 Jazzy or Kilted, {_OR_NETWORK}"
    )
