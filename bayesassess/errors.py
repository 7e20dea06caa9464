"""The failures that a user can act on. The command line prints them without a traceback."""

import difflib
from collections.abc import Iterable
from typing import Self

from .messages import Message, message


class InputError(ValueError):
    """Bad input. The message names the file, the place and the remedy.

    Attributes
    ----------
    message : str
        The English sentence. It also has a `code` and `values`, from which the command line words it in Japanese.

    Examples
    --------
    >>> import bayesassess as ba
    >>> try:
    ...     ba.load_model("no_such_stock")
    ... except ba.InputError as error:
    ...     print(str(error).split(":")[0])
    no_such_stock
    """

    @property
    def message(self) -> str:
        return self.args[0] if self.args and isinstance(self.args[0], Message) else str(self)

    @classmethod
    def at(cls, source: object, place: str, problem: str, remedy: str = "") -> Self:
        """Return the error for a place in a file. One message may state both the problem and its remedy."""
        fault = message("problem_and_remedy", problem=problem, remedy=remedy) if remedy else problem
        if place:
            return cls(message("error_at_place", source=source, place=place, fault=fault))
        return cls(message("error_in_source", source=source, fault=fault))


class MethodError(InputError):
    """The data are valid, but this method cannot give an answer from them."""


def spans(years: Iterable[int]) -> str:
    """Return years as text for a message, as in 1990-1993, 1998."""
    runs: list[list[int]] = []
    for year in sorted(set(years)):
        if runs and year == runs[-1][-1] + 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def at_key(key: str) -> Message:
    """Return the place of a fault that lies in one key of the model file."""
    return message("place_key", key=key)


def choices(given: str, allowed: list[str]) -> Message:
    """Return the remedy for a name that is not among those allowed, without its closing full stop."""
    if nearest := difflib.get_close_matches(given, allowed, n=1):
        return message("did_you_mean", nearest=nearest[0], allowed=allowed)
    return message("choose_from", allowed=allowed)


# How a user comes by each kind of object, by the name of its class.
_KINDS = {
    "Model": "kind_model",
    "Fit": "kind_fit",
    "Advice": "kind_advice",
    "Comparison": "kind_comparison",
    "Diagnostics": "kind_diagnostics",
    "Evaluation": "kind_evaluation",
    "Bridge": "kind_bridge",
    "PathLike": "kind_path",
    "str": "kind_text",
}


def require(function: str, given: object, *kinds: type) -> None:
    """Refuse an argument of a public function unless it is of one of these kinds, and say what is needed."""
    if isinstance(given, kinds):
        return
    names = [kind.__name__ for kind in kinds]
    if "PathLike" in names and "str" in names:
        names.remove("str")
    needed, *others = [message(_KINDS[name]) if name in _KINDS else name for name in names]
    for other in others:
        needed = message("one_kind_or_another", first=needed, second=other)
    fault = message("wrong_kind_of_object", needed=needed, given=type(given).__name__)
    raise InputError.at(function, "", fault)
