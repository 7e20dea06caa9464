"""Findings that make a converged fit untrustworthy. The gate judges the sampler; these judge the result."""

from ...advice.comparison import Comparison
from ...advice.result import Advice
from ...display import Warned
from .adopted import adopted_far_from_estimate
from .corner import corner_beyond_data
from .cryptic import cryptic_biomass
from .deterministic import far_from_deterministic
from .exponent import exponent_contradicted


def unseen_year_class(advice: Advice) -> str | None:
    if advice.unseen_share <= 0.5:
        return None
    return (
        f"{advice.unseen_share:.0%} of the ABC comes from year classes that no index has seen, so it rests on assumed "
        "recruitment. Read it with its probability of overfishing, and revise it once a recruit index is in."
    )


def warnings_of(result: Advice | Comparison) -> tuple[Warned, ...]:
    advice, other = (
        (result.posterior, result.deterministic) if isinstance(result, Comparison) else (result, None)
    )
    texts = {
        "adopted_far_from_estimate": adopted_far_from_estimate(advice),
        "cryptic_biomass": cryptic_biomass(advice),
        "exponent_contradicted": exponent_contradicted(advice),
        "far_from_deterministic": far_from_deterministic(advice, other),
        "corner_beyond_data": corner_beyond_data(advice),
        "unseen_year_class": unseen_year_class(advice),
    }
    return tuple(Warned(code, text) for code, text in texts.items() if text)
