"""How each result shows itself in a terminal or a notebook."""

from ..advice.comparison import Comparison
from ..advice.evaluation import Evaluation
from ..advice.result import Advice
from ..advice.rules.index_rule import IndexAdvice
from ..bridging.result import Bridge
from ..diagnostics.diagnose import Diagnostics
from ..diagnostics.warnings import warnings_of
from ..display import as_html, as_text, warnings_for
from .html import advice_html, evaluation_html
from .terminal import advice_text, comparison_text, diagnostics_text, evaluation_text


# A bridge's module imports matplotlib, which loading a model should not wait for.
def _bridge_text(result: Bridge) -> str:
    from .bridge import bridge_text

    return bridge_text(result)


def _bridge_html(result: Bridge) -> str:
    from .bridge import bridge_html

    return bridge_html(result)


def register() -> None:
    """Tell each kind of result how to find its warnings and how to show itself."""
    warnings_for.register(Advice | Comparison, warnings_of)
    as_text.register(Advice | IndexAdvice, advice_text)
    as_text.register(Comparison, comparison_text)
    as_text.register(Evaluation, evaluation_text)
    as_text.register(Diagnostics, diagnostics_text)
    as_text.register(Bridge, _bridge_text)
    as_html.register(Bridge, _bridge_html)
    as_html.register(Advice | Comparison | IndexAdvice, advice_html)
    as_html.register(Evaluation, evaluation_html)
