"""The exceptions that reach users."""

from collections.abc import Iterable
from difflib import get_close_matches


class FieldEstimationError(Exception):
    """Base of every error that this package raises on purpose."""

    #: What a command exits with.
    status = 1


class InputError(FieldEstimationError, ValueError):
    """A file, key or argument is wrong. The message names it, and the cure."""

    status = 2


class RunError(FieldEstimationError):
    """The input was good, but the run could not finish."""


def suggest(word: object, choices: Iterable[str]) -> str:
    """Return a sentence that offers the choice nearest to `word`, or else lists them all."""
    choices = list(choices)
    nearest = get_close_matches(str(word).lower(), choices, n=1)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(choices)}." if choices else "Remove it."
