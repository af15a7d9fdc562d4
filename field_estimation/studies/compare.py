"""Running strategies on the same fields and starts, and saying how sure the differences are.

A seed fixes the field, the starts and the noise, so runs of one seed are paired. The interval of a
paired difference is much narrower than the two means' own intervals would suggest.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import stdtrit

from field_estimation.errors import InputError
from field_estimation.formats.tables.table import write_table
from field_estimation.geometry import Array
from field_estimation.local.engine import LocalEngine
from field_estimation.mission.build import build_mission
from field_estimation.mission.document import find_mission, read_document
from field_estimation.mission.mission import Mission
from field_estimation.registry import load_mission
from field_estimation.report.figures import save_figure
from field_estimation.results.result import Result
from field_estimation.simulation.fields.true_field import true_field
from field_estimation.studies.study import new_figure

#: The columns of every runs.csv: keys of summary.json, with their labels.
METRICS = {
    "rmse": "RMSE",
    "mean_variance": "mean variance",
    "max_variance": "worst variance",
    "score": "score",
    "rounds_per_step": "rounds a step",
    "bytes": "bytes",
}
_OF_A_PEAK = {"value_error": "value error", "distance_error": "place error, m"}
#: What each kind of objective is scored by, the main score first.
SCORES = {
    "map": {},
    "level": {"area_misjudged": "misjudged, m²", "area_undecided": "undecided, m²"},
    "maximum": _OF_A_PEAK,
    "minimum": _OF_A_PEAK,
}
#: These are a model's opinion of itself, so they say nothing between models fitted apart.
_OPINIONS = ("mean_variance", "max_variance", "score", "area_undecided")
#: Values this close, as a share of their size, differ only by rounding and by where a fit stopped.
_ROUNDING = 5e-5
WRITTEN = ("runs.csv", "comparison.csv", "comparison.png")


def paired_missions(
    mission: str | Path, overrides: Mapping[str, Any], strategies: Sequence[str], seeds: int
) -> list[Mission]:
    """Return a mission for each seed, from the file's on, and within that for each strategy.

    The file's options go to its own strategy, and the others take their defaults.
    """
    if seeds < 1 or not strategies or len(set(strategies)) < len(strategies):
        raise InputError("A comparison needs one seed or more, and strategies each named once.")
    path = find_mission(mission)
    document = read_document(path, overrides)

    def load(name: str, changes: dict[str, Any]) -> Mission:
        section = document.get("strategy")
        if not isinstance(section, dict) or section.get("name", "adaptive") != name:
            changes = {**changes, "strategy": {"name": name}}
        kept = {key: value for key, value in overrides.items() if key not in changes}
        return load_mission(path, {**kept, **changes})

    first, missions = load(strategies[0], {}), []
    true_field(first)
    for seed in range(first.seed, first.seed + seeds):
        row = [load(name, {"seed": seed}) for name in strategies]
        drawn = build_mission(path.stem, {**document, "seed": seed}).robots.starts
        # A strategy may draw the starts again, until they suit it. Then all must start there.
        if choosy := [m for m in row if not np.array_equal(m.robots.starts, drawn)]:
            starts = (choosy[0].robots.starts + first.origin).tolist()
            row = [load(name, {"seed": seed, "robots.start": starts}) for name in strategies]
        missions += row
    return missions


def measure(mission: Mission) -> dict[str, float]:
    """Run a mission on the local engine, and return its figures by their keys in summary.json.

    `met` is 1 if the map meets every target and tolerance that the mission has, and otherwise 0.
    """
    record = LocalEngine(mission).run()
    if not record.samples:
        raise InputError("No robot took a sample, so there is no map. Check the mission's faults.")
    summary = Result(record).summary
    answer = summary.get("objective", {})
    return {
        **{key: summary[key] for key in (*METRICS, "steps")},
        **{key: answer[key] for key in SCORES[mission.objective.kind]},
        "met": float(summary.get("target_met", True) and answer.get("tolerance_met", True)),
    }


def mean_and_margin(values: Array) -> tuple[Array, Array]:
    """Return the mean over the first axis, and half the width of its 95% Student interval."""
    count, mean = len(values), values.mean(axis=0)
    if count < 2:
        return mean, np.full_like(mean, np.nan)
    margin = stdtrit(count - 1, 0.975) * values.std(axis=0, ddof=1) / np.sqrt(count)
    return mean, np.where(margin > _ROUNDING * np.abs(mean), margin, 0.0)


@dataclass(frozen=True)
class Comparison:
    """The `values` of every run of a `mission`: for each figure, shape (seeds, strategies)."""

    mission: Mission
    seeds: list[int]
    strategies: Sequence[str]
    values: dict[str, Array]

    @classmethod
    def of(cls, missions: Sequence[Mission], measured: Sequence[dict[str, float]]) -> "Comparison":
        """Arrange what `measure` returned for each of `paired_missions`."""
        seeds = list(dict.fromkeys(mission.seed for mission in missions))
        strategies = list(dict.fromkeys(mission.strategy for mission in missions))
        values = {
            key: np.array([run[key] for run in measured], float).reshape(len(seeds), -1)
            for key in measured[0]
        }
        return cls(missions[0], seeds, strategies, values)

    @property
    def has_target(self) -> bool:
        """Whether a run may end early."""
        return bool(self.mission.schedule.target_deviation or self.mission.objective.tolerance)

    @property
    def ranked(self) -> dict[str, str]:
        """The figures to judge by, with their labels, the main one first. Lower is better."""
        shown = SCORES[self.mission.objective.kind] | {"rmse": METRICS["rmse"]}
        if self.has_target:
            shown["steps"] = "steps to the target"
        left_out = _OPINIONS if self.mission.unknown else ()
        return {key: label for key, label in (shown | METRICS).items() if key not in left_out}

    @property
    def alike(self) -> bool:
        """Whether several seeds all gave the same errors."""
        return len(self.seeds) > 1 and not mean_and_margin(self.values["rmse"])[1].any()

    def differences(self, key: str) -> Array:
        """Return each run's figure, less that of the first strategy with the same seed."""
        values = self.values[key]
        differences = values - values[:, :1]
        return np.where(np.abs(differences) > _ROUNDING * np.abs(values), differences, 0.0)

    def write(self, folder: Path) -> None:
        """Write the files of `WRITTEN`."""
        objective, ending = self.mission.objective, ["steps", "met"] * self.has_target
        keys = [*METRICS, *SCORES[objective.kind]]
        columns = keys + ending * (objective.kind != "map")  # only a new key brings new columns
        runs = [
            (name, seed, *(float(self.values[key][i, j]) for key in columns))
            for i, seed in enumerate(self.seeds)
            for j, name in enumerate(self.strategies)
        ]
        write_table(folder / "runs.csv", ("strategy", "seed", *columns), runs)
        names = ("mean", "low", "high", "difference", "difference_low", "difference_high")
        rows = [
            (name, key, *self._intervals(key, index))
            for index, name in enumerate(self.strategies)
            for key in keys + ending
        ]
        write_table(folder / "comparison.csv", ("strategy", "metric", *names), rows)
        self._plot(folder / "comparison.png")

    def _intervals(self, key: str, strategy: int) -> list[float | str]:
        figures = []
        for values in (self.values[key], self.differences(key)):
            mean, margin = mean_and_margin(values[:, strategy])
            figures += [mean, mean - margin, mean + margin]
        return ["" if np.isnan(figure) else float(figure) for figure in figures]

    def _plot(self, path: Path) -> None:
        places, shown = np.arange(len(self.strategies)), self.ranked
        rows = -(-len(shown) // 3)
        figure = new_figure(11, 0.4 + rows * (1.1 + 0.35 * len(places)))
        panels = figure.subplots(rows, 3, sharey=True).ravel()
        for axes in panels[len(shown) :]:
            axes.remove()
        for axes, (key, label) in zip(panels, shown.items(), strict=False):
            values = self.values[key]
            means, margins = mean_and_margin(values)
            axes.plot(values.T, places, ".-", color="#9fb0bf", linewidth=0.5, alpha=0.7)
            axes.errorbar(means, places, xerr=margins, fmt="o", color="#c2410c", capsize=4)
            if values.min() > 0 and values.max() > 20 * values.min():
                axes.set_xscale("log")
            axes.set_title(label, loc="left", fontsize=11)
            axes.spines[["top", "right"]].set_visible(False)
        panels[0].set_yticks(places, self.strategies)
        panels[0].set_ylim(len(places) - 0.5, -0.5)
        how = "means with 95% intervals. A grey line is one seed. Lower is better."
        figure.suptitle(f"{self.mission.name}: {how}", parse_math=False)
        save_figure(figure, path)
