"""Replace a folder's results all together or not at all, and leave a user's own files alone."""

import hashlib
import itertools
import json
import os
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from ..inputs.settings.section import Keys

RECORD = "run.json"
STALE_SECONDS = 3600  # after which a staging folder is no live run's


def earlier_record(folder: Path) -> Keys:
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


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def _unedited(folder: Path) -> set[str]:
    """The earlier results that are as they were written. One that a user has edited since is the user's."""
    record = earlier_record(folder)
    digests = record.get("digests", {})
    return {
        name
        for name in record["files"]
        if name not in digests or not (folder / name).is_file() or _digest(folder / name) == digests[name]
    }


def recover(folder: Path) -> None:
    """Put back the earlier results of a run that was killed while it replaced them, and clear what it left."""
    for staging in folder.glob(".writing-*"):
        if (staging / "old" / RECORD).is_file() and not (folder / RECORD).exists():
            arrived = set(earlier_record(staging / "new")["files"]) - {
                path.name for path in (staging / "new").iterdir()
            }
            for name in arrived - set(earlier_record(staging / "old")["files"]):
                (folder / name).unlink(missing_ok=True)
            for path in sorted((staging / "old").iterdir(), key=lambda path: path.name == RECORD):
                os.replace(path, folder / path.name)
            shutil.rmtree(staging, ignore_errors=True)
        elif time.time() - staging.stat().st_mtime > STALE_SECONDS:
            shutil.rmtree(staging, ignore_errors=True)


def _swap(folder: Path, new: Path, old: Path, keep: set[str]) -> None:
    ours, arriving = _unedited(folder), {path.name for path in new.iterdir()}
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
def replacing(folder: Path, keep: set[str], record: Keys) -> Iterator[Path]:
    """Yields an empty folder to write in. Its files and `record` then replace the earlier results, but for `keep`."""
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
            kept = {
                name: digest
                for name, digest in earlier_record(folder).get("digests", {}).items()
                if name in keep
            }
            record["digests"] = kept | {
                path.name: _digest(path) for path in sorted(new.iterdir()) if path.suffix != ".nc"
            }
            record["files"] = sorted({RECORD, *keep, *(path.name for path in new.iterdir())})
            (new / RECORD).write_text(
                json.dumps(record, indent=2, ensure_ascii=False) + "\n", encoding="utf-8"
            )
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
