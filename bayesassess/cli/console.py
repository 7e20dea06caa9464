"""How a command prints, fails and is stopped."""

import codecs
import functools
import io
import signal
import sys
import textwrap
import unicodedata
from collections.abc import Callable
from typing import NoReturn

import typer

from ..errors import InputError
from ..messages import message, worded

BAD_INPUT = 2
NOT_CONVERGED = 3
INTERRUPTED = 130
TERMINATED = 143
WIDTH = 100

# What to print for a character that the terminal's code page lacks.
_PLAIN = {
    "·": "-",
    "→": "->",
    "β": "beta",
    "α": "alpha",
    "ρ": "rho",
    "×": "x",
    "±": "+/-",
    "≥": ">=",
    "≤": "<=",
}
_PLAIN |= dict.fromkeys("−–—", "-")


class Terminated(KeyboardInterrupt):
    """The process was asked to end. As after Ctrl-C, workers are stopped and earlier results are left whole."""


def _terminate(*_: object) -> NoReturn:
    raise Terminated


def _nearest_plain(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    without_accent = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _PLAIN.get(character) or without_accent or "?", error.start + 1


def set_up() -> None:
    """Prepare the process of the command line. The library never calls this."""
    codecs.register_error("nearest_plain", _nearest_plain)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="nearest_plain")
    signal.signal(signal.SIGTERM, _terminate)


def stop(text: str, status: int, lang: str, cause: BaseException | None = None) -> NoReturn:
    """Print a message, with any notes of the exception behind it, and end with this exit status."""
    for line in (text, *getattr(cause, "__notes__", ())):
        print(worded(line, lang), file=sys.stderr)
    raise typer.Exit(status)


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Return the command with each failure that a user can act on printed as a message, without a traceback."""

    @functools.wraps(command)
    def run(**arguments: object) -> None:
        lang = str(arguments.get("lang") or "en")
        try:
            command(**arguments)
        except InputError as error:
            stop(message("command_error", error=error), BAD_INPUT, lang, error)
        except BrokenPipeError:  # as into `head`; typer ends quietly
            raise
        except OSError as error:
            fault = message("command_os_error", path=error.filename, reason=error.strerror)
            stop(message("command_error", error=fault), BAD_INPUT, lang, error)
        except KeyboardInterrupt as error:
            status = TERMINATED if isinstance(error, Terminated) else INTERRUPTED
            stop(message("command_interrupted"), status, lang, error)

    return run


def show(text: str) -> None:
    """Print a text and a blank line. English sentences are wrapped; tables, with their runs of spaces, are not."""
    for line in text.split("\n"):
        is_english_prose = "  " not in line and line.count(" ") >= len(line) / 12
        print(textwrap.fill(line, WIDTH) if is_english_prose else line)
    print()
