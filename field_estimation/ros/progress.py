"""How a node tells the `run` that started it what to show: JSON lines, down a pipe."""

import json
import os
from contextlib import suppress

#: The variable that holds the pipe's file descriptor, in a node that has one.
PIPE = "FIELD_ESTIMATION_PROGRESS"


def tell(**event: int | str) -> None:
    """Send a `step` that has been reached, or a `warning`, if anybody listens."""
    if PIPE in os.environ:
        with suppress(OSError):  # the reader has gone, and the run folder must still be written
            os.write(int(os.environ[PIPE]), json.dumps(event).encode() + b"\n")
