"""Replace a folder's results all together or not at all, and leave a user's own files alone.

New results are written in a staging folder, and then exchanged with the earlier ones file by file. A record, such as
run.json, lists the files that are ours. It leaves first and arrives last, so it never vouches for a mixed set.
"""

import hashlib
import itertools
import json
import os
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError
from ..inputs.settings.section import Keys
from ..messages import Message, message
from .earlier import PREVIOUS, place_for_earlier

RECORD = "run.json"
BRIDGE_RECORD = "bridge.json"
SUBFOLDERS = ("frasyr",)  # the only folders within a results folder that a record may name
KEPT_IN = "earlier_results"  # the key of a record that says where the results before it were kept
STALE_SECONDS = 3600  # after which a staging folder is no live run's


def _is_within_folder(name: str) -> bool:
    """Return whether a record may list this name. It must not be able to point outside its folder."""
    subfolder, slash, file = name.rpartition("/")
    return (not slash or subfolder in SUBFOLDERS) and file == Path(file).name and bool(file.strip("."))


def earlier_record(folder: Path, record_name: str = RECORD) -> Keys:
    """Return the record that an earlier run left here. It lists no files if there is none of ours."""
    try:
        record = json.loads((folder / record_name).read_text(encoding="utf-8"))
        return record | {"files": [name for name in record["files"] if _is_within_folder(name)]}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {"files": []}


def kept_notice(folder: Path) -> Message | None:
    """Return a sentence that says where the last run kept the results before it, if it did, and how to bridge."""
    place = earlier_record(folder).get(KEPT_IN)
    if not place:
        return None
    code = "previous_results_kept" if place == PREVIOUS.as_posix() else "earlier_results_kept"
    return message(code, earlier=folder / place, folder=folder)


def _refusal(folder: Path, error: OSError) -> InputError:
    return InputError.at(folder, "", message("folder_not_writable", reason=error.strerror))


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot be written in, before a long fit and not after it."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        # On Windows, `tempfile` tries one name after another almost for ever in a read-only folder.
        probe = existing / f".probe-{uuid.uuid4().hex}"
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise _refusal(folder, error) from None


def _files_in(folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def _free_name(path: Path) -> Path:
    names = (path.with_name(f"{path.stem}.kept{n}{path.suffix}") for n in itertools.count(1))
    return next(name for name in names if not name.exists())


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    os.replace(source, target)


def _remove_empty_subfolders(folder: Path) -> None:
    for name in SUBFOLDERS:
        with suppress(OSError):
            (folder / name).rmdir()


def _unedited(folder: Path, record_name: str = RECORD) -> set[str]:
    """Return the earlier results that are as they were written. One that a user has edited since is the user's."""
    record = earlier_record(folder, record_name)
    digests = record.get("digests", {})
    return {
        name
        for name in record["files"]
        if name not in digests or not (folder / name).is_file() or _digest(folder / name) == digests[name]
    }


def _clear_previous(previous: Path) -> None:
    """Make room for the one run before. Whatever a user has added to that folder, or edited, is set aside."""
    for name in _unedited(previous):
        (previous / name).unlink(missing_ok=True)
    _remove_empty_subfolders(previous)
    if any(previous.iterdir()):
        os.replace(previous, _free_name(previous))
    else:
        previous.rmdir()


def _finish(folder: Path, staging: Path) -> None:
    """Once the new results are in, put the earlier ones where the staging folder says, and remove it."""
    note = staging / KEPT_IN
    if note.is_file() and (staging / "old").is_dir():
        target = folder / PREVIOUS.parent / Path(note.read_text(encoding="utf-8")).name
        if target == folder / PREVIOUS and target.is_dir():
            _clear_previous(target)
        _move(staging / "old", _free_name(target) if target.exists() else target)
    shutil.rmtree(staging, ignore_errors=True)


def _roll_back(folder: Path, staging: Path, record_name: str) -> None:
    """Take out the new files that had arrived when a run was killed, and put back the earlier ones."""
    new = staging / "new"
    old = staging / "old"
    arrived = set(earlier_record(new, record_name)["files"]) - _files_in(new)
    for name in arrived - set(earlier_record(old, record_name)["files"]):
        (folder / name).unlink(missing_ok=True)
    for name in sorted(_files_in(old), key=lambda name: name == record_name):
        _move(old / name, folder / name)
    _remove_empty_subfolders(folder)
    shutil.rmtree(staging, ignore_errors=True)


def recover(folder: Path) -> None:
    """Undo or complete the work of a run that was killed while it replaced the results, and clear what it left."""
    for staging in folder.glob(".writing-*"):
        record_name = next(
            (name for name in (RECORD, BRIDGE_RECORD) if (staging / "old" / name).is_file()), None
        )
        if record_name and not (folder / record_name).exists():
            _roll_back(folder, staging, record_name)
        elif record_name and not (staging / "new" / record_name).exists():
            _finish(folder, staging)
        elif time.time() - staging.stat().st_mtime > STALE_SECONDS:
            shutil.rmtree(staging, ignore_errors=True)


def _swap(folder: Path, new: Path, old: Path, keep: set[str], record_name: str) -> None:
    ours = _unedited(folder, record_name)
    arriving = _files_in(new)
    moves = []
    for name in sorted((ours - keep) | arriving, key=lambda name: name != record_name):
        if (folder / name).is_file():
            moves.append((folder / name, old / name if name in ours else _free_name(folder / name)))
    for name in sorted(arriving, key=lambda name: name == record_name):
        moves.append((new / name, folder / name))
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            _move(source, target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                os.replace(target, source)
        raise
    finally:
        _remove_empty_subfolders(folder)


def _write_record(folder: Path, new: Path, keep: set[str], record: Keys, record_name: str) -> None:
    """Write the record among the new files, with the name and digest of each file that will be ours."""
    earlier_digests = earlier_record(folder, record_name).get("digests", {})
    written = sorted(_files_in(new))
    record["digests"] = {name: digest for name, digest in earlier_digests.items() if name in keep}
    record["digests"] |= {name: _digest(new / name) for name in written if not name.endswith(".nc")}
    record["files"] = sorted({record_name, *keep, *written})
    (new / record_name).write_text(json.dumps(record, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


@contextmanager
def replacing(folder: Path, keep: set[str], record: Keys, record_name: str = RECORD) -> Iterator[Path]:
    """Yield an empty folder to write in. Its files and `record` then replace the earlier results, but for `keep`.

    Where a new fit replaces another, the earlier results are kept, and the record says where.
    """
    # mkdtemp's private permissions would pass to the files.
    staging = folder / f".writing-{uuid.uuid4().hex}"
    new = staging / "new"
    old = staging / "old"
    try:
        new.mkdir(parents=True)
        old.mkdir()
        try:
            yield new
            if place := place_for_earlier(folder, earlier_record(folder, record_name), new, record):
                record[KEPT_IN] = place.as_posix()
                (staging / KEPT_IN).write_text(place.name, encoding="utf-8")
            _write_record(folder, new, keep, record, record_name)
            _swap(folder, new, old, keep, record_name)
        except BaseException:
            if not _files_in(old):  # else the earlier results could not be put back, and are still in there
                shutil.rmtree(staging, ignore_errors=True)
            raise
        _finish(folder, staging)
    except OSError as error:
        raise _refusal(folder, error) from error
