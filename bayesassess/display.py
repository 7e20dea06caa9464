"""Results display themselves, but their words belong to `report`, which lies above them and registers here."""

from functools import cached_property, singledispatch
from typing import NamedTuple


@singledispatch
def as_text(result: object) -> str:
    return object.__repr__(result)


@singledispatch
def as_html(result: object) -> str | None:
    return None


class Warned(NamedTuple):
    code: str
    text: str


@singledispatch
def warnings_for(result: object) -> tuple[Warned, ...]:
    return ()


class Displayed:
    @cached_property
    def warnings(self) -> tuple[Warned, ...]:
        """Reasons to distrust these results although the fit converged, each with a `code` and a `text`."""
        return warnings_for(self)

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str | None:
        return as_html(self)
