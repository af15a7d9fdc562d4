"""Stations and a monitor that run by a clock which waits for nobody. The clock is the test's."""

import signal
import subprocess
import time
from contextlib import contextmanager
from dataclasses import replace

import pytest
import yaml

from field_estimation.network.beacon import Beacon
from field_estimation.network.messages import Tile
from field_estimation.network.onboard import Odometry, Reading
from field_estimation.ros.bringup.fleet import Options, Process, prepare_live_fleet
from field_estimation.ros.bringup.supervisor import command
from field_estimation.simulation.lockstep import Status
from ros_support import LIMIT, processes
from support import small_mission

pytestmark = pytest.mark.ros
#: A station whose first plan lasts, in Python, until the test makes a file.
SLOW_STATION = """
import os, sys
from field_estimation.ros.nodes.station import main
from field_estimation.agents.station import Station

def plan(self, step):
    open(os.environ["FLAG"] + ".begun", "w").close()
    while not os.path.exists(os.environ["FLAG"]):
        sum(range(10_000))
    yield from ()

Station.plan = plan
sys.exit(main())
"""


class Bench:
    """A node in the test's process: the clock, an operator, and a viewer."""

    def __init__(self, node, executor, fleet, start):
        from diagnostic_msgs.msg import DiagnosticArray
        from rosgraph_msgs.msg import Clock
        from visualization_msgs.msg import MarkerArray

        from field_estimation.ros import qos
        from field_estimation.ros.convert import ros_type

        self.node, self.executor, self.fleet, self._start = node, executor, fleet, start
        self.time, self.statuses, self.tiles, self.diagnoses, self.markers = None, {}, [], {}, {}
        self._clock, self._writers, self._repeated = node.create_publisher(Clock, "clock", 1), {}, 0
        self.repeat = list
        for kind, topic, handle in [
            (ros_type(Status), "status", lambda s: self.statuses.update({s.node: s})),
            (ros_type(Tile), "tile", self.tiles.append),
            (
                DiagnosticArray,
                "diagnostics",
                lambda d: self.diagnoses.update({s.name: s for s in d.status}),
            ),
            (MarkerArray, "markers", lambda a: self.markers.update({m.ns: m for m in a.markers})),
        ]:
            node.create_subscription(kind, topic, handle, qos.READ_ALL)

    def start(self, name, program=None, variables=None, executable=None, **parameters):
        parameters = {"mission": self.fleet.mission_file, "use_sim_time": True} | parameters
        if name == "monitor":
            parameters["out"] = str(self.fleet.folder)
        arguments = command(Process(executable or name.partition("_")[0], name, parameters))
        arguments[2] = program or arguments[2]
        variables = self.fleet.variables | (variables or {})
        return self._start(arguments, variables, stderr=subprocess.PIPE, text=True)

    def send(self, message):
        from field_estimation.ros import qos
        from field_estimation.ros.convert import ros_type, to_ros

        kind = type(message)
        if kind not in self._writers:
            profile = qos.for_writer(kind, 10)
            self._writers[kind] = self.node.create_publisher(ros_type(kind), kind.topic, profile)
        self._writers[kind].publish(to_ros(message))

    def until(self, condition):
        from rosgraph_msgs.msg import Clock

        from field_estimation.ros.convert import to_time

        deadline = time.monotonic() + LIMIT
        while not condition():
            assert time.monotonic() < deadline, self.statuses
            if time.monotonic() > self._repeated + 0.1:
                self._repeated = time.monotonic()
                if self.time is not None:
                    self._clock.publish(Clock(clock=to_time(self.time)))
                for message in self.repeat():
                    self.send(message)
            self.executor.spin_once(timeout_sec=0.05)

    def hear(self, names, condition):
        """Wait until a new status of each node named meets the condition."""
        self.statuses.clear()
        self.until(lambda: all(n in self.statuses and condition(self.statuses[n]) for n in names))

    def call(self, service):
        from std_srvs.srv import Trigger

        client = self.node.create_client(Trigger, service)
        self.until(client.service_is_ready)
        answer = client.call_async(Trigger.Request())
        self.until(answer.done)
        return answer.result()

    def ends(self, *children):
        self.until(lambda: all(child.poll() is not None for child in children))
        logs = [child.stderr.read() for child in children]
        assert [child.returncode for child in children] == [0] * len(children), logs
        return logs


@pytest.fixture
def bench_for(tmp_path, monkeypatch):
    import rclpy
    from rclpy.executors import SingleThreadedExecutor

    @contextmanager
    def make(mission):
        fleet = prepare_live_fleet(mission, tmp_path / "run", False, Options())
        for name, value in fleet.variables.items():
            monkeypatch.setenv(name, value)
        context = rclpy.Context()
        context.init()
        node, executor = (
            rclpy.create_node("bench", context=context),
            SingleThreadedExecutor(context=context),
        )
        executor.add_node(node)
        try:
            with processes() as start:
                yield Bench(node, executor, fleet, start)
        finally:
            node.destroy_node()
            context.shutdown()
            fleet.domain.release()

    return make


def at(seconds):
    return lambda status: status.header.stamp.sec == seconds


def says(words):
    return lambda status: any(words in problem for problem in status.problems)


def test_a_fleet_starts_pauses_survives_a_reset_clock_and_ends(bench_for):
    mission = small_mission(robots__count=1, schedule__steps=2, strategy={"name": "static"})
    first, everyone = ["monitor", "station_1"], ["monitor", "station_1", "station_2"]
    with bench_for(mission) as bench:
        nodes = [bench.start(name) for name in first]
        bench.hear(first, lambda s: s.waiting_for == "/clock" and says("/clock")(s))
        refusal = bench.call("start")
        assert not refusal.success
        assert "nothing has come on /clock" in refusal.message

        bench.time = 500.0
        bench.hear(first, lambda s: s.waiting_for == "the start service" and not s.problems)
        check = bench.call("station_1/preflight")
        assert not check.success
        assert "robot_1 is not heard. station_2 is not heard." in check.message
        assert all(at(0)(bench.statuses[name]) for name in first)
        assert not bench.tiles

        assert bench.call("station_1/start").success
        bench.time = 504.0
        bench.hear(first, at(4))
        assert bench.call("pause").success
        nodes.append(bench.start("station_2"))
        bench.hear(everyone, lambda s: s.waiting_for == "the start service")
        bench.time = 600.0
        bench.hear(everyone, at(4))

        assert bench.call("station_2/start").success
        bench.time = 606.0
        bench.hear(everyone, at(10))
        bench.time = 1.0
        bench.hear(everyone, lambda s: s.waiting_for == "the start service" and at(10)(s))
        assert any(map(says("jumped back by 605.0 s"), bench.statuses.values()))

        assert bench.call("start").success
        bench.time = 2.0
        bench.until(lambda: len(bench.tiles) == 2)
        beacon = {"name": "robot_1", "checksum": mission.checksum, "heading": 0, "speed": 0}
        bench.repeat = lambda: [Beacon(stamp=11, x=4, y=5, **beacon)]
        bench.until(
            lambda: (
                "robots" in bench.markers and [p.x for p in bench.markers["robots"].points] == [4]
            )
        )
        assert bench.diagnoses["robot_1"].level == bench.diagnoses["robot_1"].STALE

        bench.time = 12.0
        bench.until(lambda: len(bench.tiles) == 4)
        bench.time = 100.0  # the robot's last word never comes
        assert "No sample was taken" in bench.ends(*nodes)[0]


@pytest.mark.slow
def test_a_station_in_a_long_solve_still_answers_and_ends_with_no_monitor(bench_for, tmp_path):
    mission = small_mission(stations__count=1, schedule__steps=2, strategy={"name": "static"})
    with bench_for(mission) as bench:
        bench.time, flag = 0.0, tmp_path / "flag"
        station = bench.start("station_1", SLOW_STATION, {"FLAG": str(flag)})
        bench.hear(["station_1"], lambda s: s.waiting_for == "the start service")
        assert bench.call("station_1/start").success
        bench.time = 10.0
        bench.hear(["station_1"], lambda s: s.waiting_for.startswith("voronoi"))
        bench.time = 11.5
        bench.until(flag.with_suffix(".begun").exists)
        bench.time = 24.0
        bench.hear(["station_1"], at(24))
        assert "robot_1 is not heard" in bench.call("station_1/preflight").message
        assert not bench.tiles
        flag.touch()
        bench.ends(station)
        assert [tile.step for tile in bench.tiles] == [1, 2]


def other_mission(folder):
    path = folder / "other.yaml"
    path.write_text(yaml.safe_dump(small_mission(seed=2).document))
    return str(path)


def test_another_mission_and_clock_skew_are_named_and_an_abort_ends_all(bench_for, tmp_path):
    mission = small_mission()
    with bench_for(mission) as bench:
        ours = [bench.start(name, use_sim_time=False) for name in ("monitor", "station_1")]
        stranger = bench.start("station_2", use_sim_time=False, mission=other_mission(tmp_path))
        counts = dict.fromkeys(
            ("published_topics", "published", "subscribed_topics", "received"), ()
        )
        status = Status(
            stamp=0, node="", checksum=mission.checksum, waiting_for="x", wake=0, **counts
        )
        bench.repeat = lambda: [
            replace(status, node=name, agents=(name,), wall_time=time.time() + lead)
            for name, lead in (("robot_1", 3600), ("robot_2", -3600))
        ]
        bench.hear(["station_2"], says("station_1 has loaded a different mission"))
        for words in ("station_2 has loaded a different", "s ahead of", "s behind"):
            bench.hear(["monitor", "station_1"], says(words))
        check = bench.call("preflight")
        assert not check.success
        assert "Clock skew: robot_1's clock is 3" in check.message
        bench.until(lambda: "different mission" in bench.diagnoses["station_2"].message)

        assert bench.call("station_1/abort").success
        assert not bench.call("station_1/start").success
        assert all("The fleet is aborted" in log for log in bench.ends(*ours))
        bench.hear(["station_2"], lambda s: s.waiting_for == "the start service")
        stranger.send_signal(signal.SIGTERM)
        bench.ends(stranger)


def test_the_simulator_and_a_node_with_another_mission_name_each_other(bench_for, tmp_path):
    with bench_for(small_mission()) as bench:
        lockstep = {"lockstep": True, "use_sim_time": False}
        bench.start("simulator", **lockstep)
        bench.start("station_1", mission=other_mission(tmp_path), **lockstep)
        bench.hear(["simulator"], says("station_1 has loaded a different mission"))
        assert "station_1" in bench.statuses["simulator"].waiting_for
        bench.hear(["station_1"], says("simulator has loaded a different mission"))


def test_the_field_server_streams_at_the_missions_rate_with_each_readings_own_stamp(bench_for):
    from field_estimation.ros.convert import ros_type, to_ros, to_seconds

    with bench_for(small_mission(sensor={"rate": 20}, robots__count=1)) as bench:
        stamps, poses = [], bench.node.create_publisher(ros_type(Odometry), "robot_1/odom", 10)
        bench.node.create_subscription(
            ros_type(Reading),
            "robot_1/reading",
            lambda wire: stamps.append(to_seconds(wire.header.stamp)),
            100,
        )

        def drive(stamp):
            poses.publish(to_ros(Odometry(stamp=stamp, robot="robot_1", x=1.0, y=1.0, heading=0.0)))
            return []

        bench.start("field_server", executable="field_server")
        bench.time, bench.repeat = 500.0, lambda: drive(500.0)
        bench.until(lambda: stamps)  # so that a robot's preflight passes
        bench.hear(["field_server"], lambda status: not status.problems)
        assert bench.call("field_server/start").success
        bench.repeat = lambda: drive(501.0)
        bench.until(lambda: stamps[-1] == 501.0)
    assert [stamp for stamp in stamps if stamp > 500] == pytest.approx(
        [500 + count / 20 for count in range(1, 21)]
    )
