"""From raw samples to assessment inputs. The regressions need the `samples` extra (statsmodels).

Each function takes DataFrames with fixed column names; rename yours to match.
"""

from .ageing import AgeLengthKey, age_length_key, catch_at_age, length_weight
from .effort import density_index, standardize_cpue, swept_area

__all__ = [
    "AgeLengthKey",
    "age_length_key",
    "catch_at_age",
    "density_index",
    "length_weight",
    "standardize_cpue",
    "swept_area",
]
