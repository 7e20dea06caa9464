"""ArviZ's statistics take a second to import, so that is done on another core, or while the chains run."""

import functools
from typing import Any

from ..parallel import Helper


def arviz_statistics() -> Any:
    from arviz_stats.base import array_stats

    return array_stats


@functools.cache
def arviz_helper() -> Helper:
    return Helper(arviz_statistics)
