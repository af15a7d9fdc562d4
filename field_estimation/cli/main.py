"""The entry point: it picks the subcommand, and turns errors into messages and exit statuses."""

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from field_estimation.errors import FieldEstimationError

#: Each is a module here, with `add_arguments(parser)` and `execute(arguments)`.
COMMANDS = {
    "run": "simulate a mission, and write its run folder",
    "check": "check a mission file, and say what it needs",
    "map": "map a survey table or a bag, and write a run folder",
    "compare": "run strategies on the same fields and starts, and tabulate how they do",
    "place": "find the best places for fixed sensors",
    "reproduce": "redraw a paper's result figures, and check its claims",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand. Bad input gives status 2, and a run that cannot finish 1."""
    # The matrices are small, and threads would make the last digits depend on the computer.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        arguments = _parse(sys.argv[1:] if argv is None else argv)
        arguments.execute(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # as under `| head`. Python's own last flush must not fail too
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except FieldEstimationError as error:
        print(f"error: {error}", file=sys.stderr)
        return error.status
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 128 + signal.SIGINT
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="field-estimation",
        description="Map a scalar field with a team of robots, and say how sure the map is.",
    )
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, about in COMMANDS.items():
        command = commands.add_parser(name, help=about, description=f"{about.capitalize()}.")
        if name in argv[:1]:  # the others are not worth importing
            module = import_module(f"{__package__}.{name}")
            module.add_arguments(command)
            command.set_defaults(execute=module.execute)
    return parser.parse_args(argv)
