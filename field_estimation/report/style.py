"""What map.png and the report share, so that the two show a map in the same way."""

import numpy as np

from field_estimation.geometry import Array
from field_estimation.geometry.area import Area, Grid
from field_estimation.geometry.geography import Projection
from field_estimation.model.lag import Lag
from field_estimation.model.objective import Objective
from field_estimation.wording import number

#: matplotlib's names for the colours of the field, and of its standard deviation.
VALUE_COLOURS, DEVIATION_COLOURS = "viridis", "magma"
#: Light colours, which with a dark edge show on both of those.
_ROBOT_COLOURS = (
    *("#ffffff", "#ff9d8a", "#8fdcff", "#ffd166"),
    *("#e3b5ff", "#a9f5c4", "#ff9fd4", "#c2cbd6"),
)
#: The colour of an objective's answer, which neither scale nor any robot has.
ANSWER_COLOUR = "#ff2d55"
OBSTACLE_COLOUR = "#ff7ab8"
PRIOR_COLOUR = "#5fe08a"
#: Paths show this many of the latest steps, as a longer tangle would hide the map.
TRAIL = 100
#: About this many of a stream's readings are drawn. More would slow the page, and hide the map.
MOST_READINGS = 3000
#: A panel's width over its height stays within these, or a corridor would be drawn as a line.
_TALLEST, _WIDEST = 0.25, 10.0


def robot_colour(index: int) -> str:
    """Return the colour of a robot's path."""
    return _ROBOT_COLOURS[index % len(_ROBOT_COLOURS)]


def panel_aspect(area: Area) -> float:
    """Return a panel's width over its height: the area's own, unless that is very thin."""
    return float(np.clip(area.size[0] / area.size[1], _TALLEST, _WIDEST))


def stretch_note(area: Area) -> str:
    """Return a sentence that says how far a panel is from true scale, or nothing."""
    stretch = area.size[0] / area.size[1] / panel_aspect(area)
    if np.isclose(stretch, 1):
        return ""
    axis = "y" if stretch > 1 else "x"
    return f"The {axis} axis is stretched {number(max(stretch, 1 / stretch))} times."


def answer_note(objective: Objective) -> str:
    """Return a sentence that says how an objective's answer is drawn, or nothing."""
    if objective.kind == "level":
        return f"The red line is the level {objective.value:g}, and the pale band is undecided."
    if objective.sign:
        return (
            f"The red cross is the map's {objective.kind}, and any white one a rival. The field's "
            "may be anywhere on the pale ground."
        )
    return ""


def transform_note(transform: str) -> str:
    """Return a sentence that says what the model is of, if that is not the readings themselves."""
    if transform == "none":
        return ""
    return (
        f"The model is of the readings' {transform}, and the maps are in their own unit. The 95% "
        "intervals are lopsided, so take them from map.csv, and not from the deviation."
    )


def trail_note(step: int) -> str:
    """Return a sentence that says that paths are cut short, or nothing."""
    return f"Paths show about the last {TRAIL} steps." if step > TRAIL else ""


def readings_note(count: int) -> str:
    """Return a sentence that says that only some of so many readings are drawn, or nothing."""
    stride = -(-count // MOST_READINGS)
    return f"One reading in {stride:,} is drawn." if stride > 1 else ""


def lag_note(lag: Lag) -> str:
    """Return a sentence that says what lag the map is corrected for, or nothing."""
    parts = {"delay": lag.delay, "time constant": lag.time_constant}
    given = [f"a {name} of {number(seconds)} s" for name, seconds in parts.items() if seconds]
    return f"The map is corrected for {' and '.join(given)}." if given else ""


def pixel_note(shown: Grid, full: Grid) -> str:
    """Return a sentence that says that the report's pixels are coarser, or nothing."""
    if shown is full:
        return ""
    return f"Pixels here are {number(shown.resolution)} m; map.tif has the full grid."


def is_stacked(area: Area) -> bool:
    """Whether the area is so wide that its panels go one above the other."""
    return panel_aspect(area) > 2.5


def axes_note(projection: Projection | None) -> str:
    """Return a sentence that says what the axes are."""
    if projection is None:
        return "Axes are in metres."
    origin = f"{projection.latitude}\u00b0, {projection.longitude}\u00b0"
    return f"Axes are metres east and north of {origin}."


def nearest_inside(grid: Grid) -> Array:
    """Return for each pixel the index of the nearest of `grid.points`, shape (len(y), len(x)).

    An image filled in this way and clipped to the outline has a clean edge, not a staircase.
    """
    from scipy.ndimage import distance_transform_edt  # the terminal's words do without it

    rows, columns = distance_transform_edt(
        ~grid.inside, return_distances=False, return_indices=True
    )
    return (np.cumsum(grid.inside).reshape(grid.inside.shape) - 1)[rows, columns]


def limits(*arrays: Array | None) -> tuple[float, float]:
    """Return the ends of a colour scale that holds every finite value. They always differ."""
    values = np.concatenate([np.ravel(each) for each in arrays if each is not None])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    if high - low > 1e-9 * max(abs(low), abs(high)):
        return low, high
    margin = 0.05 * abs(low) or 1.0
    return low - margin, high + margin
