"""Turning a mission's document into a `Mission`, with the checks that a schema cannot make."""

import math
from typing import Any

import numpy as np
import shapely

from field_estimation.errors import InputError
from field_estimation.formats.crs import prj_of_grid
from field_estimation.geometry import Array, placement
from field_estimation.geometry.area import Area, rings_of
from field_estimation.geometry.geography import Projection
from field_estimation.mission.faults import build_faults
from field_estimation.mission.mission import (
    Limits,
    Mission,
    Radio,
    Robots,
    Schedule,
    Stations,
    random_stream,
)
from field_estimation.mission.model import model_to_fly
from field_estimation.mission.obstacles import build_obstacles
from field_estimation.mission.places import locate
from field_estimation.mission.reach import out_of_reach, rooms
from field_estimation.mission.schema import mission_schema, validate
from field_estimation.mission.sensor import Sensor, for_each_robot
from field_estimation.mission.site import Site, build_site
from field_estimation.model.kernels import distances
from field_estimation.model.objective import Objective
from field_estimation.model.prior import Model

#: An area farther than this from (0, 0), in metres, is worked on in a frame of its own.
FAR = 10_000.0
MAX_PIXELS = 4_000_000
#: A ROS stamp counts seconds in 31 bits.
MAX_SECONDS = 2e9
#: The kinds of field that each key belongs to, and what to add if they cannot do without it.
_FIELD_KEYS = {
    "column": (("grid", "samples"), None),
    "crs": (("grid",), None),
    "file": (("grid", "samples"), "the path of a grid, or of a table of x, y and values"),
    "sources": (("diffusion",), "a list such as [{position: [0.5, 0.5], intensity: 1}]"),
    "diffusivity": (("diffusion",), "a number, in square metres a second"),
}


def build_mission(name: str, document: dict[str, Any]) -> Mission:
    """Check a document, fill in its defaults, and return its mission."""
    document = validate(document, mission_schema())
    site = _site(document["area"], document["robots"])
    document["area"], projection = site.section, site.projection
    origin, area = _area(site)
    schedule = Schedule(**document["schedule"] | {"period": float(document["schedule"]["period"])})
    robots = _robots(document, area, origin, projection)
    model, unknown = model_to_fly(document, origin, area)
    if unknown:
        document.setdefault("sensor", {}).setdefault("outliers", "reject")
    _fill_field(document.get("field"), model)
    fill_map(document["map"], area)
    stations = _stations(document["stations"], len(robots.names), area, origin, projection)
    mission = Mission(
        name=name,
        document=document,
        origin=origin,
        area=area,
        schedule=schedule,
        robots=robots,
        stations=stations,
        sensor=Sensor.from_section(document.get("sensor", {})),
        objective=Objective.from_section(document.get("objective", {})),
        radio=Radio(**document["radio"]),
        model=model,
        unknown=unknown,
        faults=build_faults(document["faults"], robots.names, tuple(stations.standing)),
        projection=projection,
        notes=(*site.section.get("notes", ()), *out_of_reach(area, robots, origin, projection)),
        unmapped_obstacles=build_obstacles(
            document.get("unmapped_obstacles", ()),
            lambda places, key: _local(locate(places, projection, key), origin),
            area.shape,
            robots.starts,
            robots.clearance,
        ),
    )
    _check_whole(mission)
    return mission


def _local(points: Any, origin: Array) -> Array:
    """Return points in the working frame, rid of the rounding that large coordinates carry."""
    points = np.array(points, dtype=float)
    return np.round(points - origin, 7) if origin.any() else points


def _site(section: dict[str, Any], robots: dict[str, Any]) -> Site:
    return build_site(
        section,
        lambda frame: locate(robots.get("start", []), frame, "robots.start"),
        clearance=robots.setdefault("clearance", robots["separation"] / 2),
    )


def _area(site: Site) -> tuple[Array, Area]:
    area, origin = site.area, np.zeros(2)
    if np.abs(area.low).max() > FAR:
        origin = np.floor(area.low)
        shell, *holes = (_local(ring, origin) for ring in rings_of(area.shape))
        area = Area.from_corners(shell, holes)
    if area.shape.area < max(1e-6, 1e-6 * area.size.max() ** 2):
        raise InputError(
            "area.polygon is under a square millimetre, or a million times longer than it is wide. "
            "Give its corners in metres."
        )
    return origin, area


def _count(section: dict[str, Any], name: str, listed: str) -> int | None:
    """Return how many the section asks for, by a count or by a list, which must agree."""
    if listed not in section:
        return section.get("count")
    if section.get("count", len(section[listed])) != len(section[listed]):
        raise InputError(
            f"{name}.count is {section['count']}, but {name}.{listed} lists "
            f"{len(section[listed])}. Remove one of the two."
        )
    return len(section[listed])


def _robots(
    document: dict[str, Any], area: Area, origin: Array, projection: Projection | None
) -> Robots:
    section, period = document["robots"], document["schedule"]["period"]
    section.setdefault("max_speed", (np.array(section["max_step"]) / (0.5 * period)).tolist())
    section.setdefault("max_turn_rate", math.pi / (0.15 * period))
    bounds = area.inset(section["clearance"])
    room = rooms(area, section["clearance"])
    if len(bounds) < 3 or not room:
        raise InputError(
            f"robots.clearance of {section['clearance']:g} m leaves no room in the area. "
            "Lower it (its default is half of robots.separation)."
        )
    count = _count(section, "robots", "start")
    if count is None:
        raise InputError("robots needs count (for random starts) or start (a list of [x, y]).")
    if "start" in section:
        starts = _local(locate(section["start"], projection, "robots.start"), origin)
        _check_starts(starts, area, section["separation"], document["area"].get("notes", []))
    else:
        rng = random_stream(document["seed"], "starts")
        if area.is_convex:
            starts = placement.scatter(bounds, count, section["separation"], rng)
        else:
            starts = placement.scatter_within(room[0], count, section["separation"], rng)
    steps, speeds, budgets = (
        for_each_robot(section.get(key, math.inf), f"robots.{key}", count)
        for key in ("max_step", "max_speed", "budget")
    )
    strides = steps if section["motion"] == "ideal" else np.minimum(steps, speeds * period)
    return Robots(
        starts,
        tuple(Limits(*own) for own in np.transpose([steps, speeds, budgets, strides]).tolist()),
        max_step=float(steps.max()),
        max_speed=float(speeds.max()),
        budget=float(budgets.max()),
        motion=section["motion"],
        return_to_start=section["return_to_start"],
        **{key: float(section[key]) for key in ("separation", "clearance", "max_turn_rate")},
    )


def _closest_pair(points: Array) -> tuple[int, int, float]:
    gaps = distances(points, points)
    np.fill_diagonal(gaps, np.inf)
    first, second = divmod(int(np.argmin(gaps)), len(points))
    return first + 1, second + 1, float(gaps.min())


def _check_starts(starts: Array, area: Area, separation: float, notes: list[str]) -> None:
    outside = area.distance(starts)
    if outside.max() > 1e-9 * area.size.max():
        worst = int(np.argmax(outside))
        problem = f"is {outside[worst]:.3g} m outside the area. Move it inside."
        if shapely.contains_xy(shapely.Polygon(area.shape.exterior), *starts[worst]):
            problem = f"is in an obstacle, {outside[worst]:.3g} m from free ground. Move it out."
        raise InputError(" ".join([f"robots.start: robot_{worst + 1} {problem}", *notes]))
    first, second, gap = _closest_pair(starts)
    if gap < separation * (1 - 1e-9):
        raise InputError(
            f"robots.start: robot_{first} and robot_{second} are {gap:.3g} m apart, less than "
            f"robots.separation ({separation:g} m). Move one."
        )


def _stations(
    section: dict[str, Any], robots: int, area: Area, origin: Array, projection: Projection | None
) -> Stations:
    _count(section, "stations", "positions")
    if "positions" not in section:
        count = section.setdefault("count", 1)
        return Stations(placement.spread_evenly(area, count or robots), carried=not count)
    positions = _local(locate(section["positions"], projection, "stations.positions"), origin)
    first, second, gap = _closest_pair(positions)
    if gap < 1e-6 * area.size.max():
        raise InputError(
            f"stations.positions: station_{first} and station_{second} are at one place. Move one."
        )
    return Stations(positions)


def _fill_field(section: dict[str, Any] | None, model: Model) -> None:
    if section is None:
        return
    for key, (kinds, needed) in _FIELD_KEYS.items():
        if section["kind"] in kinds and needed and key not in section:
            raise InputError(f"field.{key} is missing. Add {needed}.")
        if section["kind"] not in kinds and key in section:
            wanted = " or ".join(kinds)
            raise InputError(
                f"field.{key} needs field.kind: {wanted}. Remove it, or change the kind."
            )
    section.setdefault("noise_variance", model.noise_variance)
    # Kept in the mission, a grid's frame goes along to run folders and bags.
    if section["kind"] == "grid" and "crs" not in section and (crs := prj_of_grid(section["file"])):
        section["crs"] = crs


def fill_map(section: dict[str, Any], area: Area) -> None:
    """Give the `map` section a resolution that suits the area, unless it has one."""
    default = min(area.size.max() / 100, math.sqrt(area.shape.area) / 20)
    resolution = section.setdefault("resolution", float(f"{default:.1g}"))
    if np.prod(area.size / resolution + 1) > MAX_PIXELS:
        raise InputError(
            f"map.resolution of {resolution:g} m gives more than {MAX_PIXELS:,} pixels. Raise it."
        )


def _check_whole(mission: Mission) -> None:
    if mission.schedule.due(mission.schedule.steps) > MAX_SECONDS:
        raise InputError(
            f"schedule.steps times schedule.period is over {MAX_SECONDS:g} s. Lower one of them."
        )
    schedule, shape = mission.schedule, mission.area.shape
    mission.sensor.check(len(mission.robots.names), schedule.steps, schedule.period)
    for key in ("sensor", "field"):
        if isinstance(bias := mission.document.get(key, {}).get("bias"), list):
            for_each_robot(bias, f"{key}.bias", len(mission.robots.names))
    for name, cell in zip(mission.stations.names, mission.station_cells, strict=True):
        if len(cell) < 3 or shapely.Polygon(cell).intersection(shape).area < 1e-9 * shape.area:
            raise InputError(
                f"stations.positions: no part of the area is nearest to {name}. Move it closer."
            )
    if not mission.grid.inside.any():
        raise InputError("map.resolution is so coarse that no pixel is in the area. Lower it.")
    if mission.window > mission.schedule.period / 4:
        raise InputError(
            f"With this radio.delay and radio.loss a message can take {mission.window:.3g} s. "
            f"Raise schedule.period to at least {4.01 * mission.window:.3g} s."
        )
