"""Real nodes, by the computer's clock, that are killed or lose their network."""

import csv
import os
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest

from field_estimation.ros.bringup.fleet import Options, Process, prepare_fleet
from field_estimation.ros.bringup.supervisor import command
from ros_support import LIMIT, processes, wait_for
from support import ROOT, small_mission
from vendor_base import AHEAD, RATE, temperature

pytestmark = pytest.mark.ros
ROBOTS = ("robot_1", "robot_2")


class Site:
    """Robots on vendors' bases, their stations, and a monitor that starts them."""

    def __init__(self, folder, start, steps, stations, **more):
        limits = {"max_step": 0.3, "separation": 0.4, "max_speed": 0.5, "max_turn_rate": 4.0}
        mission = small_mission(
            area={"polygon": [[0, 0], [4, 0], [4, 3], [0, 3]]},
            schedule={"steps": steps, "period": 3.0},
            robots={"start": [[1, 1], [3, 2]], **limits},
            stations={"count": stations},
            radio={"loss": 0.2, "delay": 0.03},
            strategy={"name": "adaptive", "exchanges": 1},
            **more,
        )
        self.fleet, self._start = prepare_fleet(mission, folder, False, Options()), start
        self.folder, self.variables, self.nodes = self.fleet.folder, self.fleet.variables, {}

    def base(self, robot, prefix=(), options=()):
        log = self.folder / robot
        vendor = [ROOT / "test/vendor_base.py", self.fleet.mission_file, log, *options]
        self._start([*prefix, sys.executable, *vendor, "--wall", f"{robot}=0"], self.variables)

    def node(self, name, prefix=()):
        kind = name.partition("_")[0]
        sensor = {"reading_topic": "{name}/temperature", "reading_field": "temperature"}
        brisk = {"max_acceleration": 3.0, "max_turn_acceleration": 20.0, "pose_timeout": 2.0}
        parameters = {
            "robot": sensor | brisk | {"log_folder": str(self.folder / "robots")},
            "monitor": {"out": str(self.folder), "autostart": True},
        }.get(kind, {})
        process = Process(kind, name, {"mission": self.fleet.mission_file, **parameters})
        self.nodes[name] = self._start([*prefix, *command(process)], self.variables)

    def rows(self, pattern):
        texts = [path.read_text() for path in sorted(self.folder.glob(pattern))]
        return [row for text in texts for row in csv.DictReader(text.splitlines())]

    def await_step(self, step, pattern="robots/*/robot_?.csv"):
        wait_for(lambda: any(int(row["step"]) >= step for row in self.rows(pattern)), "a step")

    def kill(self, name):
        self.nodes[name].kill()
        self.nodes[name].wait()

    def assert_ends_with_every_sample(self):
        assert [node.wait(LIMIT) for node in self.nodes.values()] == [0] * len(self.nodes)
        logged, mapped = (
            sorted(tuple(row.values()) for row in self.rows(pattern))
            for pattern in ("robots/*/robot_?.csv", "samples.csv")
        )
        assert mapped == logged
        assert len({row[:2] for row in mapped}) == len(mapped)

    def steps_of(self, robot):
        return [int(row["step"]) for row in self.rows("samples.csv") if row["robot"] == robot]


@pytest.mark.slow
def test_a_station_a_robot_and_the_monitor_are_killed_and_restarted(tmp_path):
    with processes() as start:
        site = Site(tmp_path, start, steps=11, stations=1)
        for robot in ROBOTS:
            site.base(robot)
        for name in (*ROBOTS, "station_1", "monitor"):
            site.node(name)
        site.await_step(2, "logs/*/monitor.csv")
        site.kill("monitor")
        site.await_step(3, "robots/*/robot_2.csv")  # which only the robot's disk now holds
        for name in ("robot_2", "station_1"):
            site.kill(name)
        for name in ("monitor", "robot_2", "station_1"):
            site.node(name)
        site.assert_ends_with_every_sample()
    steps = site.steps_of("robot_2")
    assert 3 in steps
    assert max(steps) > 6


def test_with_no_stations_a_best_effort_stream_is_placed_and_kept_whole_through_kills(tmp_path):
    with processes() as start:
        site = Site(
            tmp_path, start, steps=11, stations=0, sensor={"rate": RATE, "offset": [AHEAD, 0]}
        )
        for robot in ROBOTS:
            site.base(robot, options=["--stream"])
        for name in (*ROBOTS, "monitor"):
            site.node(name)
        site.await_step(2, "logs/*/monitor.csv")
        site.kill("monitor")
        site.await_step(3, "robots/*/robot_2.csv")
        site.kill("robot_2")
        for name in ("monitor", "robot_2"):
            site.node(name)
        site.assert_ends_with_every_sample()
    logged, mapped = (
        sorted(tuple(row.values()) for row in site.rows(pattern))
        for pattern in ("robots/*/*-readings.csv", "readings.csv")
    )
    assert mapped == logged
    assert len({row[:2] for row in mapped}) == len(mapped)
    t, x, y, value = np.array([row[1:] for row in mapped if row[0] == "robot_1"], float).T
    assert len(t) > 0.7 * RATE * 9 * 3.0
    assert np.ptp(value) > 0.5
    # The pose that came with a reading, and not that of its stamp, would be off by 0.02 or so.
    assert np.median(np.abs(value - temperature(x, y))) < 0.005
    assert max(float(row[1]) for row in mapped if row[0] == "robot_2") > 20


@contextmanager
def lossy_network(names):
    """Yield what to put before a command to run it on each computer, all on one switch."""
    tag = f"fe{os.getpid()}"
    prefixes = {name: ["ip", "netns", "exec", f"{tag}-{name}"] for name in ("switch", *names)}

    def run(name, line):
        subprocess.run([*prefixes[name], *line.split()], check=True)

    with ExitStack() as stack:
        for name in prefixes:
            if subprocess.run(["ip", "netns", "add", f"{tag}-{name}"], check=False).returncode:
                pytest.skip("network namespaces cannot be made here")
            stack.callback(subprocess.run, ["ip", "netns", "delete", f"{tag}-{name}"], check=True)
        run("switch", "ip link add hub up type bridge mcast_snooping 0")
        for index, name in enumerate(names, 1):
            run("switch", f"ip link add port{index} type veth peer name air netns {tag}-{name}")
            run("switch", f"ip link set port{index} master hub up")
            run(name, f"ip address add 10.77.0.{index}/24 dev air")
            for line in ("link set lo up", "link set air up", "route add default dev air"):
                run(name, f"ip {line}")
        run("switch", "nft add table bridge radio")
        for chain in ("loss", "split"):
            run(
                "switch",
                f"nft add chain bridge radio {chain} {{ type filter hook forward priority 0 ; }}",
            )
        run(
            "switch",
            "nft add rule bridge radio loss ip protocol udp numgen random mod 5 0 counter drop",
        )
        yield prefixes, lambda line: run("switch", f"nft {line}")


@pytest.mark.needs("ip", "nft")
@pytest.mark.skipif(os.geteuid() != 0, reason="it needs root")
def test_computers_on_a_lossy_network_that_splits(tmp_path):
    names = (*ROBOTS, "station_1", "monitor")
    with lossy_network(names) as (computers, nft), processes() as start:
        site = Site(tmp_path, start, steps=11, stations=1)
        site.variables = site.variables | {
            "FASTRTPS_DEFAULT_PROFILES_FILE": str(ROOT / "config/wifi.xml"),
            "FASTDDS_DEFAULT_PROFILES_FILE": str(ROOT / "config/wifi_fastdds3.xml"),
            "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4",  # namespaces share /dev/shm
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
        }
        for robot in ROBOTS:
            site.base(robot, computers[robot])
        for name in names:
            site.node(name, computers[name])
        site.await_step(2, "logs/*/monitor.csv")
        for side in ("iifname", "oifname"):
            nft(f"add rule bridge radio split {side} port2 drop")
        time.sleep(5)
        heard, taken = (
            sum(row["robot"] == "robot_2" for row in site.rows(pattern))
            for pattern in ("logs/*/monitor.csv", "robots/*/*.csv")
        )
        nft("flush chain bridge radio split")
        site.assert_ends_with_every_sample()
    assert heard < taken
    assert min(len(site.steps_of(robot)) for robot in ROBOTS) >= 7
