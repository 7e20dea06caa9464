"""Results display themselves, but their words belong to `report`, which lies above them and registers here."""

from functools import singledispatch


@singledispatch
def as_text(result: object) -> str:
    return object.__repr__(result)


@singledispatch
def as_html(result: object) -> str | None:
    return None


class Displayed:
    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str | None:
        return as_html(self)
