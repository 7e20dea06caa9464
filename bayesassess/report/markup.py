"""Keys and code within a sentence, set in code type just as they are typed."""

import re

from markupsafe import Markup, escape

_NAME = r"[a-z][a-z0-9]*(?:[_.][a-z0-9]+)+"  # harvest_rule.beta, curve_bend
_VALUE = r' = (?:"[^"]*"|[a-z0-9.]*[a-z0-9])'
_TABLE = r"\[\[?[a-z][a-z_.]*\]\]?"
CODE = re.compile(
    rf"`[^`]+`|(?<![\w/]){_TABLE}|(?<![\w./])(?:{_NAME}(?:{_VALUE})?|[a-z]+{_VALUE})(?![\w/])", re.ASCII
)


def names_a_key(text: str) -> bool:
    """Return whether a sentence has a key, a table or a setting in it, and not merely a name with an underscore."""
    return any(set(code) & set("`.[=") for code in CODE.findall(text))


def with_code(text: str) -> Markup:
    """Return a sentence as HTML. What is in backticks is code, and so is anything that has the shape of a key."""
    prose = CODE.split(text)
    code = [Markup("<code>{}</code>").format(found.strip("`")) for found in CODE.findall(text)]
    return Markup("").join(escape(words) + key for words, key in zip(prose, [*code, ""], strict=True))
