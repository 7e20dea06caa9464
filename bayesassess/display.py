"""Results display themselves, but their words belong to `report`, which lies above them and registers here."""

from functools import cached_property, singledispatch
from typing import NamedTuple


@singledispatch
def as_text(result: object) -> str:
    """Return a result as plain text."""
    return object.__repr__(result)


@singledispatch
def as_html(result: object) -> str | None:
    """Return a result as HTML for a notebook, if it has such a display."""
    return None


class Warned(NamedTuple):
    """A warning: a `code` that programs can rely on, and a `text` for people."""

    code: str
    text: str


@singledispatch
def warnings_for(result: object) -> tuple[Warned, ...]:
    """Work out a result's warnings. `Displayed.warnings` calls this once, and keeps them with that result."""
    return ()


class Displayed:
    """A result that has warnings, and shows itself in a terminal or a notebook."""

    @cached_property
    def warnings(self) -> tuple[Warned, ...]:
        """Reasons to distrust these results although the fit converged, each with a `code` and a `text`."""
        return warnings_for(self)

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str | None:
        return as_html(self)
