"""What the middleware really does with its settings. Those that could call out have no way out."""

import os
import re
import subprocess
import sys

import pytest

from field_estimation import InputError
from field_estimation.ros import isolation, middleware
from ros_support import LIMIT
from support import ROOT

OLD, NEW = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
#: A network namespace's only interface, which leads nowhere. It ends by counting the packets sent.
DEAD_END = """
echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6
set -e
ip link add air type veth peer name void
ip address add 10.77.0.1/24 dev air
for link in lo void air; do ip link set $link up; done
ip route add default dev air
"$@"
awk '/air:/ {print $11}' /proc/net/dev
"""
NODE = "import rclpy, time; rclpy.init(); node = rclpy.create_node('a'); time.sleep(0.3)"


@pytest.fixture
def fast_dds(monkeypatch):
    if "fastrtps" not in middleware.implementation():
        pytest.skip("the middleware is not Fast DDS")
    for name in (OLD, NEW):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.ros
@pytest.mark.needs("unshare", "ip")
def test_no_packet_leaves_a_simulated_fleets_computer(tmp_path):
    if subprocess.run(["unshare", "--net", "true"], check=False).returncode:
        pytest.skip("network namespaces cannot be made here")

    def packets(variables):
        command = ["unshare", "--net", "sh", "-c", DEAD_END, "sh", sys.executable, "-c", NODE]
        env = os.environ | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"} | variables
        said = subprocess.check_output(command, env=env, cwd=tmp_path, timeout=LIMIT)
        return int(said.split()[-1])

    assert packets({}) > 0
    for name in ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml"):
        own = '<participant profile_name="own" is_default_profile="true"><rtps/></participant>'
        (tmp_path / name).write_text(f"<profiles>{own}</profiles>")
    assert packets(isolation.loopback_variables()) == 0


@pytest.mark.ros
def test_no_fleet_starts_on_a_profile_that_is_discarded(fast_dds, tmp_path, monkeypatch):
    path = tmp_path / "renamed.xml"
    text = (ROOT / "field_estimation/ros/loopback.xml").read_text()
    path.write_text(text.replace("heartbeatPeriod", "pulse"))
    monkeypatch.setattr(isolation, "LOOPBACK_PROFILES", [dict.fromkeys((OLD, NEW), str(path))])
    with pytest.raises(InputError, match=r"takes no profile.*pulse"):
        isolation.loopback_variables()


def test_no_fleet_starts_on_a_profile_that_is_ignored(monkeypatch):
    ignored = middleware.Trial("", frozenset({"0.0.0.0", "127.0.0.1"}))
    monkeypatch.setattr(isolation, "implementation", lambda: "rmw_fastrtps_cpp")
    monkeypatch.setattr(isolation, "try_profiles", lambda *_: ignored)
    with pytest.raises(InputError, match=r"binds.*0\.0\.0\.0"):
        isolation.loopback_variables()


@pytest.mark.parametrize(("name", "distro"), [("zenoh", "kilted"), ("cyclonedds", "humble")])
def test_no_fleet_is_said_to_be_alone_without_a_discovery_range(name, distro, monkeypatch):
    monkeypatch.setenv("ROS_DISTRO", distro)
    monkeypatch.setattr(isolation, "implementation", lambda: f"rmw_{name}_cpp")
    with pytest.raises(InputError, match="RMW_IMPLEMENTATION=rmw_fastrtps_cpp"):
        isolation.loopback_variables()


@pytest.mark.ros
def test_one_wifi_profile_is_taken_and_the_other_is_named(fast_dds, monkeypatch):
    problems = []
    for name in ("wifi.xml", "wifi_fastdds3.xml"):
        monkeypatch.setenv(OLD, str(ROOT / "config" / name))
        problems.append(middleware.profile_problem())
    taken, discarded = sorted(problems)
    assert not taken
    assert re.match(r"Fast DDS discards the profile .*wifi.*heartbeat", discarded)


@pytest.mark.parametrize(("server", "becomes"), [("127.0.0.1:11811", "TRUE"), ("", "False")])
def test_a_discovery_servers_client_becomes_a_super_client(server, becomes, monkeypatch):
    monkeypatch.setenv("ROS_DISCOVERY_SERVER", server)
    monkeypatch.setenv("ROS_SUPER_CLIENT", "False")  # as vendors set it where there is no terminal
    middleware.see_whole_graph()
    assert os.environ["ROS_SUPER_CLIENT"] == becomes


@pytest.mark.parametrize("stem", ["config/wifi", "field_estimation/ros/loopback"])
def test_the_profiles_of_the_two_versions_differ_in_one_tag(stem):
    old, new = (
        re.sub(r"<!--.*?-->", "", (ROOT / f"{stem}{end}.xml").read_text())
        for end in ("", "_fastdds3")
    )
    assert new == old.replace("heartbeatPeriod", "heartbeat_period") != old
