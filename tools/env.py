#!/usr/bin/env python3
"""Set up an environment, build the package in it, and run something there."""

import sys

if __name__ == "__main__":
    if sys.version_info < (3, 10):  # noqa: UP036 (any python3 may start this file)
        sys.exit("error: Python 3.10 or later is needed. Name one: make demo PYTHON=python3.12")

    from workspace.commands import main

    sys.exit(main(sys.argv[1:]))
