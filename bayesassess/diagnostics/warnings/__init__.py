"""Findings that make a converged fit untrustworthy. The gate judges the sampler; these judge the result."""

from collections.abc import Callable

from ...advice.comparison import Comparison
from ...advice.result import Advice
from ...advice.rules.order import thresholds_out_of_order
from ...display import Warned
from ...messages import Message, message
from .adopted import adopted_far_from_estimate
from .corner import corner_beyond_data
from .cryptic import cryptic_biomass
from .deterministic import far_from_deterministic
from .exponent import exponent_contradicted
from .size import size_not_identified

MOST_UNSEEN_SHARE = 0.5


def unseen_year_class(advice: Advice) -> Message | None:
    """Warn where most of the ABC comes from year classes that no index has seen."""
    if advice.unseen_share <= MOST_UNSEEN_SHARE:
        return None
    return message("warning_unseen_year_class", share=advice.unseen_share)


CODES: dict[str, Callable[[Advice], str | None]] = {
    "size_not_identified": lambda advice: size_not_identified(advice.fit),
    "adopted_far_from_estimate": adopted_far_from_estimate,
    "thresholds_out_of_order": lambda advice: thresholds_out_of_order(advice.model, advice.thresholds),
    "cryptic_biomass": cryptic_biomass,
    "exponent_contradicted": exponent_contradicted,
    "far_from_deterministic": lambda advice: far_from_deterministic(advice, advice.deterministic),
    "corner_beyond_data": corner_beyond_data,
    "unseen_year_class": unseen_year_class,
}


def warnings_of(result: Advice | Comparison) -> tuple[Warned, ...]:
    """Return every warning that applies, the gravest first."""
    if isinstance(result, Comparison):
        posterior = result.posterior
        texts: dict[str, str | None] = dict.fromkeys(CODES) | dict(posterior.warnings)
        if result.deterministic is not posterior.deterministic:  # the user gave a fit of their own
            texts["far_from_deterministic"] = far_from_deterministic(posterior, result.deterministic)
    else:
        texts = {code: find(result) for code, find in CODES.items()}
    return tuple(Warned(code, text) for code, text in texts.items() if text)
