"""The failures that a user can act on. The command line prints them without a traceback."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the file, the place and the remedy."""

    @classmethod
    def at(cls, source: object, place: str, problem: str, remedy: str) -> "InputError":
        where = f"{source}, {place}" if place else f"{source}"
        return cls(f"{where}: {problem}. {remedy}.")


class MethodError(InputError):
    """The data are valid, but this method cannot give an answer from them."""


def spans(years: Iterable[int]) -> str:
    """Years for a message, as in 1990-1993, 1998."""
    runs: list[list[int]] = []
    for year in sorted(set(years)):
        if runs and year == runs[-1][-1] + 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def choices(given: str, allowed: list[str]) -> str:
    close = difflib.get_close_matches(given, allowed, n=1)
    return (f"Did you mean {close[0]}? " if close else "") + f"Choose from: {', '.join(allowed)}"
