"""Findings that make a converged fit untrustworthy. The gate judges the sampler; these judge the result."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

from ...advice.comparison import Comparison
from ...advice.result import Advice
from ...display import Warned
from .adopted import adopted_far_from_estimate
from .cryptic import cryptic_biomass
from .exponent import exponent_contradicted

_found: WeakKeyDictionary[Advice, tuple[Warned, ...]] = WeakKeyDictionary()
CHECKS: tuple[Callable[[Advice], str | None], ...] = (
    cryptic_biomass,
    exponent_contradicted,
    adopted_far_from_estimate,
)


def warnings_of(result: Advice | Comparison) -> tuple[Warned, ...]:
    advice = result.posterior if isinstance(result, Comparison) else result
    if advice not in _found:
        _found[advice] = tuple(Warned(check.__name__, text) for check in CHECKS if (text := check(advice)))
    return _found[advice]
