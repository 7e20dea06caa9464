"""Every key that a message or a phrase tells the user to set is one that the model file accepts."""

import ast
import inspect
import re
import tomllib
import typing

import pytest
from helpers import ROOT
from pydantic import BaseModel, TypeAdapter, ValidationError

import bayesassess as ba
from bayesassess.inputs.settings.whole import Settings
from bayesassess.messages import catalogue
from bayesassess.report.markup import CODE, with_code

FILE_NAME = r".*\.(csv|json|md|nc|toml|html|xlsx|xls|dat|txt|rda|rds|parquet)"
SLOTS_OF_FLR = {"index.var"}  # which only look like keys
EXTRAS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"][
    "optional-dependencies"
]


def sections_in(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(getattr(annotation, "__value__", annotation)):
        yield from sections_in(argument)


def keys_of(section, prefix=""):
    """Yield the dotted path and the type of every key. A table of any names, such as `priors`, ends in `*`."""
    for name, field in section.model_fields.items():
        path = prefix + (field.alias or name)
        yield path, field.annotation
        if typing.get_origin(field.annotation) is dict:
            yield f"{path}.*", object
        for inner in sections_in(field.annotation):
            yield from keys_of(inner, f"{path}.")


def names_in_the_package():
    """Return what else a message may name: the public functions, their arguments, columns and options."""
    names = set(ba.__all__)
    for path in (ROOT / "bayesassess").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                names.add(node.value)
            elif isinstance(node, ast.FunctionDef):
                names.add(node.name)
                names |= {arg.arg for arg in node.args.args + node.args.kwonlyargs if node.name in ba.__all__}
    return names


KEYS = list(keys_of(Settings))
OTHER_NAMES = names_in_the_package()


def types_of(key):
    """Return the type of each key that this is, or is the end of."""
    forms = (key, re.sub(r"\.\w+$", ".*", key))
    return [kind for path, kind in KEYS if any(f".{path}".endswith(f".{form}") for form in forms)]


def accepts(kind, value):
    try:
        TypeAdapter(kind).validate_python(value)
    except ValidationError:
        return False
    return True


def is_refused(code):
    """Return whether a piece of code has the shape of a table, a key or a setting that no model file can have."""
    if table := re.fullmatch(r"\[+([a-z_.]+)\]+", code):
        return not types_of(table[1]) and table[1] not in EXTRAS
    found = re.fullmatch(r"([a-z][a-z0-9_.]*)(?: = (.+))?", code)
    if not found or re.fullmatch(FILE_NAME, found[1]):
        return False
    key, value = found.groups()
    if value and "{" not in value:
        try:
            given = tomllib.loads(f"value = {value}")["value"]
        except tomllib.TOMLDecodeError:  # a sketch of a value, as in [...]
            return not types_of(key)
        return not any(accepts(kind, given) for kind in types_of(key))
    if value or key.split(".")[0] in Settings.model_fields:
        return not types_of(key)
    return not types_of(key) and not set(key.split(".")) & OTHER_NAMES


def test_every_remedys_key_and_value_is_one_that_the_model_file_accepts():
    texts = [text for entry in catalogue().values() for text in entry.values()]
    codes = {code.strip("`") for text in texts for code in CODE.findall(re.sub(r"{\w[^}]*}", "{}", text))}
    assert 'recruitment.corner = "within_data"' in codes
    assert sorted(filter(is_refused, codes - SLOTS_OF_FLR)) == []


@pytest.mark.parametrize(
    "code", ['recruitment.corner = "within data"', "harvest_rule.max_rise", "[proxy]", "share_f_after_age"]
)
def test_that_check_can_fail(code):
    assert is_refused(code)


def test_a_key_is_set_in_code_type_as_it_is_typed():
    text = 'Choose recruitment.corner = "within_data" or [proxy_rule], not `a <b>`. Then 0.5 t, <i>.'
    assert with_code(text) == (
        "Choose <code>recruitment.corner = &#34;within_data&#34;</code> or <code>[proxy_rule]</code>, "
        "not <code>a &lt;b&gt;</code>. Then 0.5 t, &lt;i&gt;."
    )
