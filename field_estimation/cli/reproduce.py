"""The subcommand `reproduce`."""

import argparse
from importlib import import_module

from field_estimation.cli.common import add_out, progress
from field_estimation.export.folder import empty_folder, writing_to
from field_estimation.studies import papers
from field_estimation.studies.study import Study, findings_table

_WRITTEN = ("findings.md", "figure_*.png", "table_*.csv")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the subcommand's arguments."""
    parser.add_argument("paper", choices=papers.PAPERS)
    parser.add_argument("--quick", action="store_true", help="smaller runs, in under a minute")
    add_out(parser)


def execute(arguments: argparse.Namespace) -> None:
    """Draw the figures, and print each claim beside what was measured."""
    folder = empty_folder(arguments.paper, arguments.out, arguments.overwrite, _WRITTEN)
    paper = import_module(f"{papers.__name__}.{arguments.paper}")
    with writing_to(folder):
        findings = paper.reproduce(Study(folder, arguments.quick, progress))
        (folder / "findings.md").write_text(findings_table(findings), encoding="utf-8")
    for finding in findings:
        verdict = "Holds" if finding.holds else "Does not hold"
        print(f"{finding.claim}\n  {verdict}: {finding.measured}")
    print(f"Figures: {folder}")
