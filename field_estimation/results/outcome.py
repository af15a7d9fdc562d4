"""A run's outcome, in a few lines for the terminal."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any


def describe(summary: Mapping[str, Any], folder: Path) -> str:
    """Return the error that the run reached, its warnings, and where its report is."""
    deviation, worst = summary["mean_variance"] ** 0.5, summary["max_variance"] ** 0.5
    lines = [f"Mapped from {summary['samples']} samples in {summary['steps']} steps."]
    lines.append(
        f"Mean variance {summary['mean_variance']:.3g}: a standard deviation of {deviation:.3g}, "
        f"and {worst:.3g} at worst."
    )
    if summary.get("rmse") is not None:
        lines.append(
            f"RMSE {summary['rmse']:.3g} against the true field. "
            f"The 95% intervals hold it at {summary['coverage']:.0%} of the pixels."
        )
    if summary.get("onboard_rmse") is not None:
        lines.append(f"The robots' own maps have an RMSE of {summary['onboard_rmse']:.3g}.")
    lines += [f"Warning: {warning}" for warning in summary["warnings"]]
    return "\n".join([*lines, f"Report: {folder / 'report.html'}"])
