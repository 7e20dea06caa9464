"""Which earlier results a new run keeps, and where.

Those from other data are kept for good, under the last year of their data. Of runs on the same data, only the one
before is kept, so that trying settings does not fill the disk.
"""

import itertools
import json
from pathlib import Path

import xarray as xr

from ..inputs.settings.section import Keys

EARLIER = Path("earlier")
PREVIOUS = EARLIER / "previous"
_WHAT_A_RUN_IS = ("method", "fit_digest", "settings", "advice_seed", "uncertainty")


def _stored_data(fit_file: Path) -> xr.Dataset | None:
    try:
        return xr.load_dataset(fit_file, group="stock", engine="h5netcdf")
    except (OSError, KeyError, ValueError, TypeError, RuntimeError):
        return None


def place_for_earlier(folder: Path, earlier_record: Keys, new: Path, new_record: Keys) -> Path | None:
    """Return where, within `folder`, to keep its results when those in `new` replace them.

    It is None if they need not be kept: no fit is being replaced, or the run is the same one again.
    """
    replaces_fit = "fit.nc" in earlier_record["files"] and (folder / "fit.nc").is_file()
    if not replaces_fit or not (new / "fit.nc").is_file():
        return None
    earlier_data = _stored_data(folder / "fit.nc")
    new_data = _stored_data(new / "fit.nc")
    if earlier_data is None or new_data is None or not earlier_data.equals(new_data):
        year = "unknown" if earlier_data is None else str(earlier_data["year"].values[-1])
        names = itertools.chain([year], (f"{year}-{n}" for n in itertools.count(2)))
        return next(EARLIER / name for name in names if not (folder / EARLIER / name).exists())
    as_stored = json.loads(json.dumps(new_record))
    is_same_run = all(earlier_record.get(key) == as_stored.get(key) for key in _WHAT_A_RUN_IS)
    return None if is_same_run else PREVIOUS
