"""Guard numba's disk cache. numba notices a stale entry by itself, but would run a damaged one."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def _digest(files: list[Path]) -> str:
    return hashlib.sha256(b"".join(path.name.encode() + path.read_bytes() for path in files)).hexdigest()


@contextmanager
def verified(folder: Path, module: str, helpers: list[Path]) -> Iterator[None]:
    """Drop the module's cached code unless it is exactly as a finished compilation left it; seal it afterwards.

    numba does not notice a change in the `helpers` that the module calls, so the seal covers those too.
    """
    seal = folder / f"{module}.sha256"
    intact = None

    def files() -> list[Path]:
        return sorted(folder.glob(f"{module}.*.nb[ic]"))

    with suppress(OSError):
        if seal.read_bytes() == (digest := _digest([*helpers, *files()])).encode():
            intact = digest
    if not intact:
        for path in files():
            with suppress(FileNotFoundError):  # another process is doing the same
                path.unlink()
    yield
    with suppress(OSError):  # then the next process compiles again
        if (digest := _digest([*helpers, *files()])) != intact:
            partial = seal.with_suffix(f".{os.getpid()}")
            partial.write_bytes(digest.encode())
            partial.replace(seal)
