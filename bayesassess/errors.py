"""The failures that a user can act on. The command line prints them without a traceback."""


class InputError(ValueError):
    """Bad input. The message names the file, the place and the remedy."""

    @classmethod
    def at(cls, source: object, place: str, problem: str, remedy: str) -> "InputError":
        where = f"{source}, {place}" if place else f"{source}"
        return cls(f"{where}: {problem}. {remedy}.")


class MethodError(InputError):
    """The data are valid, but this method cannot give an answer from them."""
