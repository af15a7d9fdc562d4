"""Anyone's bag: every way of storing it, and joining its values to its poses."""

import csv
import math
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from rosbags import rosbag1
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import get_types_from_msg, get_typestore
from rosbags.typesys.stores import Stores

from field_estimation import InputError, make_map
from field_estimation.formats.bag.reader import Bag
from field_estimation.formats.bag.storage import zstd
from field_estimation.formats.bag.survey import read_bag_survey
from field_estimation.formats.bag.types import blank
from field_estimation.formats.wire import split_seconds
from support import shared

TYPES = get_typestore(Stores.ROS2_HUMBLE)
TYPES.register(get_types_from_msg("std_msgs/Header header\nfloat32[] ppm", "lab/msg/Gas"))
#: The recorder's clock is this far ahead of the stamps, as it is beside a simulator.
WALL = 1000


def message(name, time):
    out = blank(TYPES, name)
    out.header.seq = 0  # for ROS 1
    out.header.stamp.sec, out.header.stamp.nanosec = split_seconds(time)
    return out


def odometry(topic, times, y=0.0):
    """A robot at x = 2 t."""
    for time in times:
        out = message("nav_msgs/msg/Odometry", time)
        out.header.frame_id = "odom"
        out.pose.pose.position.x, out.pose.pose.position.y = 2.0 * time, y
        yield topic, time, out


def air(topic, times, skew=0.0):
    """A sensor that reads t, and whose messages are recorded 0.25 s late."""
    for time in times:
        out = message("sensor_msgs/msg/Temperature", time + skew)
        out.temperature = float(time)
        yield topic, time + 0.25, out


def write(path, *streams, storage="MCAP", compression="NONE"):
    writer, connections = Writer(path, version=9, storage_plugin=StoragePlugin[storage]), {}
    writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    with writer:
        for topic, time, out in sorted((m for each in streams for m in each), key=lambda m: m[1]):
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, out.__msgtype__, typestore=TYPES)
            data = TYPES.serialize_cdr(out, out.__msgtype__)
            writer.write(connections[topic], round((WALL + time) * 1e9), data)
    return path


def drive(path, first=1, last=10, **options):
    poses, readings = range(first, last + 1), np.arange(first, last) + 0.5
    return write(path, odometry("/odom", poses), air("/air", readings), **options)


def assert_on_track(survey, count, lag=0.0):
    assert len(survey.values) == count
    np.testing.assert_allclose(survey.points[:, 0], 2 * (survey.values + lag), atol=1e-9)


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
@pytest.mark.parametrize("compression", ["NONE", "FILE", "MESSAGE"])
def test_a_folder_its_bare_file_and_one_with_no_metadata_agree(tmp_path, storage, compression):
    bag = drive(tmp_path / "a b", storage=storage, compression=compression)
    for path in (bag, next(bag.glob("a b.*"))):
        survey = read_bag_survey(path, "/air.temperature")
        assert_on_track(survey, 9)
        assert not survey.warnings
    (bag / "metadata.yaml").unlink()
    survey = read_bag_survey(bag, "air.temperature")
    assert_on_track(survey, 9)
    assert "no metadata.yaml" in survey.warnings[0]


def test_a_split_bag_is_read_whole_and_a_lost_part_is_named(tmp_path):
    bag = tmp_path / "split"
    bag.mkdir()
    for part, first in ((2, 1), (10, 11)):
        shutil.move(drive(tmp_path / f"p_{part}", first, first + 9) / f"p_{part}.mcap", bag)
    (bag / "metadata.yaml").write_text("paths:\n- p_2.mcap\n- p_10.mcap\n- p_11.mcap\n")
    survey = read_bag_survey(bag, "/air.temperature")
    assert_on_track(survey, 18)
    assert survey.warnings == ["The part p_11 of the bag is missing."]


@pytest.mark.parametrize(
    ("storage", "compression"),
    [("MCAP", "NONE"), ("MCAP", "FILE"), ("MCAP", "STORAGE"), ("SQLITE3", "NONE")],
)
def test_a_bag_that_is_cut_short_gives_what_is_left(tmp_path, storage, compression):
    bag = drive(tmp_path / "cut", last=700, storage=storage, compression=compression)
    (file,) = bag.glob("cut.*")
    # An index does not compress, so it is most of a file whose chunks do.
    kept = file.stat().st_size // (4 if compression == "STORAGE" else 2)
    file.write_bytes(file.read_bytes()[:kept])
    survey = read_bag_survey(bag, "/air.temperature")
    assert 100 < len(survey.values) < 699
    assert_on_track(survey, len(survey.values))
    assert "cut short" in survey.warnings[0]


def test_messages_that_a_kill_left_in_sqlites_log_are_read(tmp_path):
    file = drive(tmp_path / "live", storage="SQLITE3") / "live.db3"
    database = sqlite3.connect(file)
    database.executescript(
        "PRAGMA journal_mode = WAL;"
        "INSERT INTO messages (topic_id, timestamp, data) SELECT topic_id, timestamp, data "
        "FROM messages;"
    )
    killed = shutil.copytree(file.parent, tmp_path / "killed")
    database.close()
    assert Bag(killed).topics["/air"].count == 18


def test_nothing_is_made_up_in_a_gap_or_beyond_the_ends(tmp_path):
    poses = odometry("/odom", [*range(2, 10), *range(40, 45)])
    bag = write(tmp_path / "gap", poses, air("/air", [1, 2, 8.5, 20, 40, 44, 45]))
    survey = read_bag_survey(bag, "/air.temperature")
    assert survey.values.tolist() == survey.times.tolist() == [2, 8.5, 40, 44]
    assert survey.skipped == {"with no position": 3}


def test_without_stamps_that_agree_the_recorders_clock_is_used(tmp_path):
    bare = [("/bare", t + 0.25, TYPES.types["std_msgs/msg/Float64"](float(t))) for t in (2, 3)]
    bag = write(tmp_path / "b", odometry("/odom", range(1, 6)), bare, air("/air", [2, 3], 5000))
    for value, why in (("/bare.data", "no stamps"), ("/air.temperature", "do not overlap")):
        survey = read_bag_survey(bag, value)
        assert_on_track(survey, 2, lag=0.25)
        assert why in survey.warnings[0]


def test_robots_pair_by_namespace_and_never_borrow_a_pose(tmp_path):
    poses = [odometry(f"/{name}/base/odom", range(1, 5), y) for name, y in (("a", 1), ("b", 2))]
    bag = write(tmp_path / "b", *poses, *(air(f"/{name}/air", [2.5]) for name in "abc"))
    survey = read_bag_survey(bag, "/*/air.temperature")
    assert (survey.robots, survey.points.tolist()) == (["a", "b"], [[5, 1], [5, 2]])
    assert "/c/air has no pose" in survey.warnings[0]
    assert "may not share a frame" in survey.warnings[1]
    with pytest.raises(InputError, match="Name one with --pose"):
        read_bag_survey(bag, "/c/air.temperature")


def test_gps_is_used_only_where_it_has_a_fix(tmp_path):
    fixes = []
    for time, status, latitude in ((1, 0, 50), (2, -1, 12), (3, 0, math.nan), (4, 0, 50.003)):
        out = message("sensor_msgs/msg/NavSatFix", time)
        out.status.status, out.latitude, out.longitude = status, latitude, 8.0
        fixes.append(("/gps/fix", time, out))
    gas = message("lab/msg/Gas", 2)
    gas.ppm = np.array([1, 7], dtype=np.float32)
    bag = write(tmp_path / "b", fixes, [("/nose/gas", 2, gas)], odometry("/odom", [1, 4]))
    with pytest.raises(InputError, match=r"/gps/fix or /odom\. Choose with --pose"):
        read_bag_survey(bag, "/nose/gas.ppm[1]")
    survey = read_bag_survey(bag, "/nose/gas.ppm[1]", "/gps/fix")
    assert survey.values.tolist() == [7]
    place = np.ravel(survey.projection.to_geographic(survey.points))
    np.testing.assert_allclose(place, [50.001, 8], rtol=0, atol=1e-8)


@pytest.mark.parametrize(
    ("value", "pose", "words"),
    [
        (None, None, "/air.temperature\n"),
        ("/aire.temperature", None, "Did you mean '/air'"),
        ("/air.temprature", None, "Did you mean 'temperature'"),
        ("/air.header", None, "not a number"),
        ("/air.temperature", "/air", "is no pose"),
    ],
)
def test_a_slip_is_answered_with_the_choices(tmp_path, value, pose, words):
    with pytest.raises(InputError, match=words):
        read_bag_survey(drive(tmp_path / "b"), value, pose)


@pytest.mark.parametrize(
    "content", [b"", b"\x89MCAP0\r\n\x06" + b"\xff" * 40, b"SQLite format 3\0"]
)
def test_a_file_with_nothing_readable_is_refused(tmp_path, content):
    (tmp_path / "b.mcap").write_bytes(content)
    with pytest.raises(InputError, match="no message that can be read"):
        Bag(tmp_path / "b.mcap")


@pytest.mark.parametrize("name", ["nav2_turtlebot", "odom_mcap", "turtlebot3_walking_sqlite3"])
def test_a_real_bag_gives_its_positions(name):
    with shared(f"data/bags/{name}_odom_expected.csv").open() as file:
        rows = [(int(r["stamp_ns"]) / 1e9, r["x"], r["y"]) for r in csv.DictReader(file)]
    survey = read_bag_survey(shared(f"data/bags/{name}"), "/odom.twist.twist.linear.x")
    found = np.column_stack([survey.times, survey.points])
    np.testing.assert_allclose(found, np.array(rows, dtype=float), rtol=0, atol=1e-12)


@pytest.mark.parametrize("name", ["talker_mcap", "talker_sqlite3"])
def test_a_bag_of_text_is_read_and_has_nothing_to_map(name):
    path = shared(f"data/bags/{name}")
    assert sum(topic.count for topic in Bag(path).topics.values()) == 20
    with pytest.raises(InputError, match="nothing to map"):
        read_bag_survey(path)


@pytest.mark.parametrize(("yaw", "moved"), [(math.pi / 2, (-0.5, 2.0)), (None, (2.0, 0.5))])
def test_an_offset_follows_the_heading_or_with_none_the_way_of_travel(yaw, moved, tmp_path):
    poses = list(odometry("/odom", range(11)))
    for _, _, out in poses if yaw else ():
        out.pose.pose.orientation.z = math.sin(yaw / 2)
        out.pose.pose.orientation.w = math.cos(yaw / 2)
    bag = write(tmp_path / "bag", poses, air("/air", np.arange(0.5, 10)))
    offset = {"sensor.offset": [2.0, 0.5]}
    folder = make_map(bag, tmp_path / "map", value="/air.temperature", overrides=offset).folder
    t, x, y = np.loadtxt(folder / "samples.csv", delimiter=",", skiprows=1, usecols=(2, 3, 4)).T
    np.testing.assert_allclose(np.column_stack([x - 2 * t, y]), [moved] * 10, atol=1e-9)


def transform(parent, child, time, x=0.0, y=0.0, yaw=0.0, topic="/tf", sign=1):
    link = message("geometry_msgs/msg/TransformStamped", time)
    link.header.frame_id, link.child_frame_id = parent, child
    p, q = link.transform.translation, link.transform.rotation
    p.x, p.y, q.z, q.w = x, y, sign * math.sin(yaw / 2), sign * math.cos(yaw / 2)
    return topic, time, TYPES.types["tf2_msgs/msg/TFMessage"]([link])


def tree(prefix="", topic="/tf", y=0.0):
    """A robot at (100, y + 2 t) in the map, facing north, with a probe 0.5 m ahead."""
    odom, base = f"{prefix}odom", f"{prefix}base_link"
    yield transform(base, f"{prefix}probe", 0, x=0.5, topic=f"{topic}_static")
    yield transform("earth", "map", 0, x=6e6, topic=f"{topic}_static")
    for time in range(11):
        yield transform("/map", odom, time, 100, y, math.pi / 2, topic)
        yield transform(odom, base, time, x=2.0 * time, topic=topic, sign=(-1) ** time)


def probe(topic="/air", frame="probe", times=(2.5, 7.25)):
    for each in air(topic, times):
        each[2].header.frame_id = frame
        yield each


@pytest.mark.parametrize(
    ("frame", "pose", "ahead"),
    [("probe", None, 0.5), ("lost", None, 0), ("map", None, 0), ("probe", "tf:base_link", 0)],
)
def test_tf_places_the_sensor_in_the_map_or_else_its_robot(tmp_path, frame, pose, ahead):
    bag = write(tmp_path / "b", tree(), probe(frame=frame))
    survey = read_bag_survey(bag, "/air.temperature", pose)
    np.testing.assert_allclose(survey.points, [[100, 5 + ahead], [100, 14.5 + ahead]], atol=1e-9)
    np.testing.assert_allclose(survey.headings, math.pi / 2)
    assert survey.times.tolist() == [2.5, 7.25]
    assert bool(survey.warnings) == (frame != "probe")


def test_a_mount_swings_round_a_turning_robot(tmp_path):
    turns = [transform("map", "base_link", t, yaw=0.4 * t) for t in range(20)]
    mount = [transform("base_link", "probe", 0, x=2.0, topic="/tf_static")]
    times = np.arange(19) + 0.5
    survey = read_bag_survey(
        write(tmp_path / "b", turns, mount, probe(times=times)), "air.temperature"
    )
    np.testing.assert_allclose(survey.points @ [1, 1j], 2 * np.exp(0.4j * times), atol=1e-9)


@pytest.mark.parametrize("odometry_in_tf", [True, False])
def test_the_map_frame_is_preferred_to_odometry_unless_that_is_named(tmp_path, odometry_in_tf):
    links = [x for x in tree() if odometry_in_tf or x[2].transforms[0].header.frame_id != "odom"]
    poses = list(odometry("/odom", range(11)))
    for _, _, out in poses:
        out.child_frame_id = "base_link"
    bag = write(tmp_path / "b", links, poses, probe())
    survey = read_bag_survey(bag, "/air.temperature")
    np.testing.assert_allclose(survey.points, [[100, 5.5], [100, 15]])
    assert "placed by tf" in survey.warnings[0]
    assert_on_track(read_bag_survey(bag, "/air.temperature", "/odom"), 2)


@pytest.mark.parametrize("frame", ["probe", "{}/probe"])
@pytest.mark.parametrize(("prefix", "topic"), [("{}/", "/tf"), ("", "/{}/tf"), ("{}/", "/{}/tf")])
def test_each_robot_has_its_own_tf_topic_or_its_own_frames(tmp_path, prefix, topic, frame):
    streams = [tree(prefix.format(x), topic.format(x), y) for x, y in (("a", 0), ("b", 30))]
    streams += [probe(f"/{x}/air", frame.format(x), [2.5]) for x in "abc"]
    survey = read_bag_survey(write(tmp_path / "b", *streams), "/*/air.temperature")
    assert survey.robots == ["a", "b"]
    np.testing.assert_allclose(survey.points, [[100, 5.5], [100, 35.5]])
    assert survey.warnings == ["/c/air has no pose, and is left out."]


def test_a_mount_alone_or_a_goal_is_no_pose(tmp_path):
    mount = [transform("base_link", "probe", 0, x=0.5, topic="/tf_static")]
    goal = [("/goal_pose", t, message("geometry_msgs/msg/PoseStamped", t)) for t in (1, 9)]
    with pytest.raises(InputError, match="tf does not say how the robot moved"):
        read_bag_survey(write(tmp_path / "b", mount, goal, probe()), "/air.temperature")


@pytest.mark.parametrize("topic", ["/amcl_pose", "/tf"])
def test_a_localiser_may_be_silent_at_rest_but_not_on_the_move(tmp_path, topic):
    # It rests from 5 s to 50 s, is lost from 55 s to 100 s, and rests again from 105 s.
    track = [(t + i, x + 0.5 * i) for t, x in ((0, 0), (50, 3), (100, 20)) for i in range(6)]
    poses = [transform("map", "base_link", t, x) for t, x in track]
    if topic != "/tf":
        poses = [(topic, t, message("geometry_msgs/msg/PoseStamped", t)) for t, _ in track]
        for (_, _, out), (_, x) in zip(poses, track, strict=True):
            out.pose.position.x = x
    bag = write(tmp_path / "b", poses, air("/air", [30, 49.5, 80, 120, 500]))
    survey = read_bag_survey(bag, "/air.temperature")
    assert survey.points[:, 0].tolist() == [2.5, 2.75, 22.5]
    assert survey.times.tolist() == [30, 49.5, 120]
    assert [each[:4] for each in survey.rejected] == [
        ("/air", 3, "with no position", "80"),
        ("/air", 5, "with no position", "500"),
    ]


def test_a_fix_may_leave_its_status_unset(tmp_path):
    fixes = [("/fix", t, message("sensor_msgs/msg/NavSatFix", t)) for t in (1, 2, 3)]
    for _, time, out in fixes:
        out.status.status, out.latitude, out.longitude = -2, 50.0 * (time > 1), 8.0 * (time > 1)
    survey = read_bag_survey(write(tmp_path / "b", fixes), "/fix.altitude")
    assert (survey.lines.tolist(), survey.skipped) == ([2, 3], {"with no position": 1})


@pytest.mark.parametrize(
    ("kind", "field", "low", "high"),
    [
        ("Range", "range", "min_range", "max_range"),
        ("LaserScan", "ranges[0]", "range_min", "range_max"),
    ],
)
def test_a_reading_beyond_its_messages_limits_is_flagged(tmp_path, kind, field, low, high):
    readings = []
    for time, (value, *limits) in enumerate(
        [(0.25, 0.5, 8), (math.inf, 0.5, 8), (8, 0.5, 8), (9, 0.5, 8), (9, 0, 0)], 1
    ):
        out = message(f"sensor_msgs/msg/{kind}", time)
        vars(out).update(zip((low, high), limits, strict=True))
        out.range, out.ranges = value, np.array([value], np.float32)
        readings.append(("/sonar", time, out))
    bag = write(tmp_path / "b", odometry("/odom", range(7)), readings)
    survey = read_bag_survey(bag, f"/sonar.{field}")
    assert survey.flags.tolist() == [
        f"below the message's {low}",
        "",
        f"above the message's {high}",
        "",
    ]
    assert (survey.lines.tolist(), set(survey.sources)) == ([1, 3, 4, 5], {"/sonar"})
    assert [each[:4] for each in survey.rejected] == [("/sonar", 2, "not finite", "inf")]


@pytest.mark.parametrize(("limit", "flag"), [(30, "at the message's max_range"), (5, "")])
def test_a_reading_at_a_limit_is_flagged_only_far_from_the_others(tmp_path, limit, flag):
    readings = []
    for time, value in enumerate([*np.linspace(2, 4.9, 12), limit, limit], 1):
        out = message("sensor_msgs/msg/Range", time)
        out.range, out.min_range, out.max_range = value, 0.5, limit
        readings.append(("/sonar", time, out))
    bag = write(tmp_path / "b", odometry("/odom", range(16)), readings)
    assert read_bag_survey(bag, "/sonar.range").flags.tolist() == [""] * 12 + [flag] * 2


def write_ros1(path, *streams, compression=None):
    types, writer, connections = get_typestore(Stores.ROS1_NOETIC), rosbag1.Writer(path), {}
    types.register(
        get_types_from_msg("geometry_msgs/TransformStamped[] transforms", "tf2_msgs/msg/TFMessage")
    )
    writer.chunk_threshold = 20_000
    if compression:
        writer.set_compression(writer.CompressionFormat[compression])
    with writer:
        for topic, time, out in sorted((m for each in streams for m in each), key=lambda m: m[1]):
            kind = out.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=types)
            data = types.serialize_ros1(out, kind)
            writer.write(connections[topic], round((WALL + time) * 1e9), data)
    return path


@pytest.mark.parametrize("compression", [None, "BZ2", "LZ4"])
def test_a_ros_1_bag_is_read_whole_or_as_far_as_a_kill_left_it(tmp_path, compression):
    streams = odometry("/odom", range(301)), air("air", np.arange(300) + 0.5)
    bag = write_ros1(tmp_path / "a.bag", *streams, compression=compression)
    for path in (bag, tmp_path):
        survey = read_bag_survey(path, "/air.temperature")
        assert_on_track(survey, 300)
        assert not survey.warnings
    killed = tmp_path / "a.bag.active"
    killed.write_bytes(bag.read_bytes()[: bag.stat().st_size // 2])
    survey = read_bag_survey(killed, "/air.temperature")
    assert 50 < len(survey.values) < 200
    assert_on_track(survey, len(survey.values))
    assert "cut short" in survey.warnings[0]


def test_tf_is_read_from_a_ros_1_bag(tmp_path):
    survey = read_bag_survey(write_ros1(tmp_path / "a.bag", tree(), probe()), "/air.temperature")
    np.testing.assert_allclose(survey.points, [[100, 5.5], [100, 15]])


def test_a_file_that_unpacks_to_far_too_much_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("field_estimation.formats.bag.reader._SMALL", 1000)
    (tmp_path / "b.mcap.zstd").write_bytes(zstd.compress(bytes(2_000_000)))
    with pytest.raises(InputError, match="unpacks to over 200 times"):
        Bag(tmp_path / "b.mcap.zstd")


def test_a_view_in_place_of_the_messages_is_never_run(tmp_path):
    file = drive(tmp_path / "b", storage="SQLITE3") / "b.db3"
    with closing(sqlite3.connect(file)) as database:
        database.executescript(
            "ALTER TABLE messages RENAME TO kept; CREATE VIEW messages AS SELECT * FROM kept;"
        )
    with pytest.raises(InputError, match="no message that can be read"):
        Bag(file)


def test_tf_is_asked_of_a_bag_that_has_none(tmp_path):
    with pytest.raises(InputError, match="it has no tf"):
        read_bag_survey(drive(tmp_path / "b"), "/air.temperature", "tf")


def test_tf_and_the_localisers_own_topic_agree_in_a_real_bag():
    path, value = shared("data/bags/nav2_turtlebot"), "/odom.twist.twist.linear.x"
    by_tf, by_topic = (read_bag_survey(path, value, pose).points for pose in ("tf", "/amcl_pose"))
    assert np.hypot(*(by_tf - by_topic).T).max() < 0.2


def test_a_message_with_an_impossible_time_is_listed_as_damaged(tmp_path):
    file = drive(tmp_path / "b") / "b.mcap"
    third = round((WALL + 3.75) * 1e9).to_bytes(8, "little")
    file.write_bytes(file.read_bytes().replace(third, b"\xff" * 8))
    survey = read_bag_survey(file, "/air.temperature")
    assert [each[:3] for each in survey.rejected] == [("/air", 3, "damaged")]
    assert survey.lines.tolist() == [1, 2, *range(4, 10)]
