"""Findings that make a converged fit untrustworthy. The gate judges the sampler; these judge the result."""

from ...advice.comparison import Comparison
from ...advice.result import Advice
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


def warnings_of(result: Advice | Comparison) -> tuple[Warned, ...]:
    """Return every warning that applies, the gravest first."""
    advice = result.posterior if isinstance(result, Comparison) else result
    deterministic = result.deterministic if isinstance(result, Comparison) else None
    texts = {
        "size_not_identified": size_not_identified(advice.fit),
        "adopted_far_from_estimate": adopted_far_from_estimate(advice),
        "cryptic_biomass": cryptic_biomass(advice),
        "exponent_contradicted": exponent_contradicted(advice),
        "far_from_deterministic": far_from_deterministic(advice, deterministic),
        "corner_beyond_data": corner_beyond_data(advice),
        "unseen_year_class": unseen_year_class(advice),
    }
    return tuple(Warned(code, text) for code, text in texts.items() if text)
