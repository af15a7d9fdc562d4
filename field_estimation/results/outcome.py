"""A run's outcome, in a few lines for the terminal."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from field_estimation.results.answers.wording import answer_lines
from field_estimation.wording import counted


@dataclass(frozen=True)
class Run:
    """A run's `folder`, and the content of its summary.json."""

    folder: Path
    summary: dict[str, Any]


def describe(summary: Mapping[str, Any], folder: Path) -> str:
    """Return the answer, the error that the run reached, its warnings, and where its report is."""
    deviation, worst = summary["mean_variance"] ** 0.5, summary["max_variance"] ** 0.5
    steps = f" in {counted(summary['steps'], 'step')}" if "steps" in summary else ""
    usable = summary["samples"] - summary.get("unread", 0) - summary.get("rejected", 0)
    read = summary.get("readings_used")
    lines = answer_lines(summary)
    lines += [f"Mapped from {counted(read or usable, 'reading' if read else 'sample')}{steps}."]
    if earlier := summary.get("prior"):
        lines.append(f"The prior adds {earlier:,} earlier samples or bins.")
    if bias := summary.get("bias"):
        each = (f"{name} {own['value']:+.3g}" for name, own in list(bias.items())[:10])
        lines.append(f"Biases were estimated and taken off: {', '.join(each)}.")
    if lag := summary.get("lag"):
        lines.append(_lag_line(lag["delay"], lag["time_constant"]))
    if "map_time" in summary:
        lines.append(
            "The field drifts, so the map is of one instant: the end, at "
            f"t = {summary['map_time']:.10g} s."
        )
    lines.append(
        f"Mean variance {summary['mean_variance']:.3g}: a standard deviation of {deviation:.3g}, "
        f"and {worst:.3g} at worst."
    )
    if summary.get("rmse") is not None:
        lines.append(
            f"RMSE {summary['rmse']:.3g} against the true field. "
            f"The 95% intervals hold it at {summary['coverage']:.0%} of the pixels."
        )
    if checked := summary.get("cross_validation"):
        transform = summary["model"].get("transform", "none")
        unit = "" if transform == "none" else f" of the readings' {transform}"
        lines.append(
            f"{'Bins' if read else 'Samples'} that were held out are missed by "
            f"{checked['rmse']:.3g} (RMSE{unit}). "
            f"The 95% intervals hold {checked['coverage']:.0%} of them."
        )
    if summary.get("onboard_rmse") is not None:
        lines.append(f"The robots' own maps have an RMSE of {summary['onboard_rmse']:.3g}.")
    lines += [f"Warning: {warning}" for warning in summary["warnings"]]
    return "\n".join([*lines, f"Report: {folder / 'report.html'}"])


def _lag_line(delay: float, time_constant: float) -> str:
    late, early = ("positions", "readings") if delay < 0 else ("readings", "positions")
    return (
        f"The {late} lag the {early} by {abs(delay + time_constant):.3g} s, and the map corrects "
        f"for it: sensor.delay {delay:g} and sensor.time_constant {time_constant:g}, estimated "
        "from the survey. To map it uncorrected, set sensor.delay=0."
    )
