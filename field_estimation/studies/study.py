"""What a paper's reproduction is given, and what it returns."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from field_estimation.report.figures import save_figure
from field_estimation.studies.parallel import Job, T, run_all

Progress = Callable[[str, int], AbstractContextManager[Callable[[int], None]]]


@dataclass(frozen=True)
class Finding:
    """A paper's `claim`, what was `measured`, and whether by that the claim `holds`."""

    claim: str
    measured: str
    holds: bool


@dataclass(frozen=True)
class Study:
    """The folder to write in, and whether to cut sizes down so as to take under a minute."""

    folder: Path
    quick: bool
    progress: Progress

    def run_all(self, unit: str, work: Callable[[Job], T], jobs: Sequence[Job]) -> list[T]:
        """Do jobs on every core, with a progress bar that counts in `unit`."""
        with self.progress(unit, len(jobs)) as on_done:
            return run_all(work, jobs, on_done)

    def save(self, number: int, figure: Figure) -> None:
        """Write a figure under the number that it has in the paper."""
        save_figure(figure, self.folder / f"figure_{number}.png")


def new_figure(width: float, height: float) -> Figure:
    """Return an empty figure of a size in inches, which needs no screen."""
    return Figure(figsize=(width, height), layout="constrained")


def findings_table(findings: Sequence[Finding]) -> str:
    """Return findings as a Markdown table."""
    rows = [f"| {f.claim} | {f.measured} | {'yes' if f.holds else '**no**'} |" for f in findings]
    return "\n".join(["| the paper's claim | measured | holds |", "|---|---|---|", *rows, ""])
