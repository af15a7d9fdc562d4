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

#: Keys of summary.json, with their labels. Lower is better in each.
METRICS = {
    "rmse": "RMSE",
    "mean_variance": "mean variance",
    "max_variance": "worst variance",
    "score": "score",
    "rounds_per_step": "rounds a step",
    "bytes": "bytes",
}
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


def measure(mission: Mission) -> list[float]:
    """Run a mission on the local engine, and return its `METRICS`."""
    record = LocalEngine(mission).run()
    if not record.samples:
        raise InputError("No robot took a sample, so there is no map. Check the mission's faults.")
    summary = Result(record).summary
    return [summary[key] for key in METRICS]


def mean_and_margin(values: Array) -> tuple[Array, Array]:
    """Return the mean over the first axis, and half the width of its 95% Student interval."""
    count, mean = len(values), values.mean(axis=0)
    if count < 2:
        return mean, np.full_like(mean, np.nan)
    return mean, stdtrit(count - 1, 0.975) * values.std(axis=0, ddof=1) / np.sqrt(count)


@dataclass(frozen=True)
class Comparison:
    """The `values` of every run, with shape (seeds, strategies, metrics)."""

    name: str
    seeds: list[int]
    strategies: Sequence[str]
    values: Array

    @classmethod
    def of(cls, missions: Sequence[Mission], measured: Sequence[list[float]]) -> "Comparison":
        """Arrange what `measure` returned for each of `paired_missions`."""
        seeds = list(dict.fromkeys(mission.seed for mission in missions))
        strategies = list(dict.fromkeys(mission.strategy for mission in missions))
        values = np.reshape(measured, (len(seeds), len(strategies), len(METRICS)))
        return cls(missions[0].name, seeds, strategies, values)

    @property
    def differences(self) -> Array:
        """Each run's values, less those of the first strategy with the same seed."""
        return self.values - self.values[:, :1]

    def write(self, folder: Path) -> None:
        """Write the files of `WRITTEN`."""
        runs = [
            (name, seed, *values)
            for seed, row in zip(self.seeds, self.values.tolist(), strict=True)
            for name, values in zip(self.strategies, row, strict=True)
        ]
        write_table(folder / "runs.csv", ("strategy", "seed", *METRICS), runs)
        columns = []
        for mean, margin in map(mean_and_margin, (self.values, self.differences)):
            columns += [mean, mean - margin, mean + margin]
        figures = np.stack(columns, axis=-1).tolist()
        names = ("mean", "low", "high", "difference", "difference_low", "difference_high")
        rows = [
            (name, metric, *("" if np.isnan(figure) else figure for figure in figures[i][j]))
            for i, name in enumerate(self.strategies)
            for j, metric in enumerate(METRICS)
        ]
        write_table(folder / "comparison.csv", ("strategy", "metric", *names), rows)
        self._plot(folder / "comparison.png")

    def _plot(self, path: Path) -> None:
        places = np.arange(len(self.strategies))
        figure = new_figure(11, 2.6 + 0.7 * len(places))
        panels = figure.subplots(2, len(METRICS) // 2, sharey=True).ravel()
        means, margins = mean_and_margin(self.values)
        for index, (axes, label) in enumerate(zip(panels, METRICS.values(), strict=True)):
            values = self.values[..., index]
            axes.plot(values.T, places, ".-", color="#9fb0bf", linewidth=0.5, alpha=0.7)
            axes.errorbar(
                means[:, index], places, xerr=margins[:, index], fmt="o", color="#c2410c", capsize=4
            )
            if values.min() > 0 and values.max() > 20 * values.min():
                axes.set_xscale("log")
            axes.set_title(label, loc="left", fontsize=11)
            axes.spines[["top", "right"]].set_visible(False)
        panels[0].set_yticks(places, self.strategies)
        panels[0].set_ylim(len(places) - 0.5, -0.5)
        title = f"{self.name}: means with 95% intervals. A grey line is one seed. Lower is better."
        figure.suptitle(title, parse_math=False)
        save_figure(figure, path)
