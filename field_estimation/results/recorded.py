"""What a monitor would have heard, from a bag of one of this package's fleets."""

from dataclasses import dataclass, replace
from pathlib import Path

from field_estimation.errors import InputError
from field_estimation.formats.bag.reader import Bag
from field_estimation.formats.wire import MISSION_TOPIC, MISSION_TYPE, from_ros, type_name
from field_estimation.mission.mission import Mission
from field_estimation.network.messages import Message
from field_estimation.registry import load_mission
from field_estimation.results.packed_mission import SIGNATURE, unpack_mission
from field_estimation.results.record import Record


@dataclass(frozen=True)
class RecordedFleet:
    """A fleet in a bag. `prefix` is its namespace, with a slash at each end."""

    bag: Bag
    prefix: str
    mission: Mission
    engine: str

    def topics(self, kinds: tuple[type[Message], ...]) -> dict[str, type[Message]]:
        """Return the bag's topics of those kinds, where they have the right type."""
        named = {self.prefix + kind.topic: kind for kind in kinds}
        return {
            name: kind
            for name, kind in named.items()
            if name in self.bag.topics and self.bag.topics[name].type == type_name(kind)
        }


def missions_in(bag: Bag) -> dict[str, list[str]]:
    """Return the different missions of each namespace, in the order of recording."""
    names = [
        name
        for name, topic in bag.topics.items()
        if name.endswith(f"/{MISSION_TOPIC}") and topic.type == MISSION_TYPE
    ]
    found: dict[str, list[str]] = {}
    for name, _, wire in bag.messages(names):
        prefix = name.removesuffix(MISSION_TOPIC)
        if wire.data.startswith(SIGNATURE) and wire.data not in found.setdefault(prefix, []):
            found[prefix].append(wire.data)
    return found


def find_fleet(path: str | Path, namespace: str = "/") -> RecordedFleet:
    """Return the bag's only fleet, or if it has several, the one in `namespace`."""
    bag = Bag(path)
    missions = missions_in(bag)
    if not missions:
        raise InputError(
            f"{path} holds no mission of field_estimation. Record the topic {MISSION_TOPIC} too, "
            "or map it with `field-estimation map BAG --value /topic.field`."
        )
    prefix = next(iter(missions)) if len(missions) == 1 else namespace.rstrip("/") + "/"
    if prefix not in missions:
        raise InputError(
            f"{path} holds a fleet in each of {', '.join(missions)}. Choose one with "
            "`ros2 launch field_estimation replay.launch.py bag:=BAG namespace:=NAME`."
        )
    file, name, engine = unpack_mission(missions[prefix][0], str(path))
    try:
        mission = replace(load_mission(file), name=name)
    except InputError as error:
        raise InputError(str(error).replace(str(file), f"{path}: its mission")) from error
    return RecordedFleet(bag, prefix, mission, engine)


def read_recorded(path: str | Path) -> tuple[Record, list[str]]:
    """Return a bag's record, and warnings."""
    fleet = find_fleet(path)
    record, kinds, strangers = Record(fleet.mission, fleet.engine), fleet.topics(Record.hears), 0
    for name, _, wire in fleet.bag.messages(kinds):
        try:
            if wire.checksum == fleet.mission.checksum:
                record.receive(from_ros(kinds[name], wire))
            else:
                strangers += 1
        except (AttributeError, ValueError):
            fleet.bag.unreadable[name] += 1
    if not record.samples:
        raise InputError(f"{path} holds no sample of its mission, so there is nothing to map.")
    others = [f"{strangers} messages are from another mission, and are left out."] * bool(strangers)
    return record, fleet.bag.warnings + others
