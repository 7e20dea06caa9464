"""How each result shows itself in a terminal or a notebook."""

from ..advice.comparison import Comparison
from ..advice.result import Advice
from ..diagnostics.warnings import warnings_of
from ..display import as_html, as_text, warnings_for
from .html import advice_html, comparison_html
from .text import advice_text, comparison_text


def register() -> None:
    warnings_for.register(Advice | Comparison, warnings_of)
    as_text.register(Advice, advice_text)
    as_text.register(Comparison, comparison_text)
    as_html.register(Advice, advice_html)
    as_html.register(Comparison, comparison_html)
