"""Replace a folder's results all together or not at all, and leave a user's own files alone."""

import itertools
import json
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..errors import InputError

RECORD = "run.json"


def earlier_record(folder: Path) -> dict[str, Any]:
    """The run.json that an earlier run left here; empty if there is none of ours."""
    try:
        record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        # Only plain names: a record must not be able to point outside its folder.
        return record | {
            "files": [name for name in record["files"] if name == Path(name).name and name.strip(".")]
        }
    except (OSError, ValueError, KeyError, TypeError):
        return {"files": []}


def _refusal(folder: Path, error: OSError) -> InputError:
    remedy = "Close any of its files that are open in Excel, or choose another folder"
    return InputError.at(folder, "", f"results cannot be written here ({error.strerror})", remedy)


def check_writable(folder: Path) -> None:
    """Find out before a long fit, not after it."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        with tempfile.TemporaryFile(dir=existing):
            pass
    except OSError as error:
        raise _refusal(folder, error) from None


def _free_name(path: Path) -> Path:
    names = (path.with_name(f"{path.stem}.kept{n}{path.suffix}") for n in itertools.count(1))
    return next(name for name in names if not name.exists())


def _swap(folder: Path, new: Path, old: Path, keep: set[str]) -> None:
    ours, arriving = set(earlier_record(folder)["files"]), {path.name for path in new.iterdir()}
    # The record leaves first and arrives last, so it never vouches for a mixed set.
    leaving = sorted((ours - keep) | arriving, key=lambda name: name != RECORD)
    moves = [
        (folder / name, old / name if name in ours else _free_name(folder / name))
        for name in leaving
        if (folder / name).is_file()
    ]
    moves += [(new / name, folder / name) for name in sorted(arriving, key=lambda name: name == RECORD)]
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            os.replace(source, target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                os.replace(target, source)
        raise


@contextmanager
def replacing(folder: Path, keep: set[str]) -> Iterator[Path]:
    """Yields an empty folder to write in. Its files then replace the earlier results, but for those in `keep`."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        staging = (
            folder / f".writing-{uuid.uuid4().hex}"
        )  # mkdtemp's private permissions would pass to the files
        new, old = staging / "new", staging / "old"
        new.mkdir(parents=True)
        old.mkdir()
        try:
            yield new
            _swap(folder, new, old, keep)
        except BaseException:
            if not any(
                old.iterdir()
            ):  # else the earlier results could not be put back, and are still in there
                shutil.rmtree(staging, ignore_errors=True)
            raise
        shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise _refusal(folder, error) from error
