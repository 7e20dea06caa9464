"""Write the reference pages: the model file's keys from the settings' schema, and the API from the docstrings.

In each page, what stands above `MARK` is written by hand and is kept.
"""

import inspect
import json
from pathlib import Path

import bayesassess as ba
from bayesassess.advice.comparison import Comparison
from bayesassess.advice.evaluation import Evaluation
from bayesassess.diagnostics.diagnose import Diagnostics
from bayesassess.inputs.settings.whole import Settings

DOCS = Path(__file__).parents[1]
MARK = "<!-- `make docs` writes the rest of this page from the source. -->"
RESULT_CLASSES = (Comparison, Evaluation, Diagnostics)  # which public functions return
FURTHER_READING = {
    "data": "[Data](data.md) describes the tables, and [other programs' files](formats.md) can be read too.",
    "index": "[Data](data.md#gaps-and-zeros) says how gaps and zeros are treated.",
    "recruitment": "[The Bayesian model](model.md) gives the equations.",
    "process": "[The Bayesian model](model.md) gives the equations.",
    "priors": "[The Bayesian model](model.md#priors) lists the parameters.",
    "sampler": "[The Bayesian model](model.md#convergence) says how convergence is judged.",
    "vpa": "[The deterministic methods](deterministic.md) gives the equations.",
    "reference_points": "[Advice](advice.md#reference-points) defines each point.",
    "harvest_rule": "[Advice](advice.md#rules) gives the order in which these apply.",
    "abc_rule": "[Advice](advice.md#the-earlier-abc-rule) explains the rule.",
    "proxy_rule": "[Which rule for which data](rules.md#proxy_rule) explains the rule.",
    "ices_rule": "[Which rule for which data](rules.md#ices_rule) explains the rule.",
    "index_rule": "[Which rule for which data](rules.md#index_rule) explains the rule.",
    "stages": "[snow_crab.toml](../models/snow_crab.toml) is a whole example.",
}
BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
TYPE_WORDS = {"string": "text", "boolean": "true or false", "integer": "whole number", "number": "number"}


def one_line(text):
    return " ".join(text.split()).replace("|", r"\|")


def table_within(schema):
    """Return the name of the settings class that a key holds, alone or in a list or table, or else None."""
    if "$ref" in schema:
        return schema["$ref"].rpartition("/")[2]
    parts = [*schema.get("anyOf", []), schema.get("items"), schema.get("additionalProperties")]
    return next(filter(None, (table_within(part) for part in parts if isinstance(part, dict))), None)


def allowed(schema):
    """Return in words what a key may hold."""
    if "anyOf" in schema:
        return "; ".join(
            dict.fromkeys(allowed(part) for part in schema["anyOf"] if part.get("type") != "null")
        )
    if "enum" in schema or "const" in schema:
        return ", ".join(f"`{json.dumps(value)}`" for value in schema.get("enum") or [schema["const"]])
    if schema.get("type") == "array":
        if "prefixItems" in schema:
            return f"list of {len(schema['prefixItems'])}"
        return "entries" if table_within(schema) else "list"
    if schema.get("type") not in TYPE_WORDS:
        return "table"
    bounds = " and ".join(f"{sign} {schema[name]:,.10g}" for name, sign in BOUNDS.items() if name in schema)
    return f"{TYPE_WORDS[schema['type']]} {bounds}".strip()


def default_of(schema, is_required):
    if is_required:
        return "required"
    if table_within(schema) or schema.get("default") in (None, [], {}):
        return ""
    return f"`{json.dumps(schema['default'])}`"


def tables(path=(), name=None, schema=None):
    """Yield the dotted path and the schema of every table of the model file, from the top level down."""
    schema = schema or Settings.model_json_schema()
    table = schema["$defs"][name] if name else schema
    yield ".".join(path), table
    for key, field in table["properties"].items():
        if inner := table_within(field):
            yield from tables((*path, key), inner, schema)


def key_reference():
    for path, table in tables():
        yield f"{'###' if '.' in path else '##'} {path or 'Top level'}\n"
        yield f"{one_line(table['description'])} {FURTHER_READING.get(path, '')}".strip() + "\n"
        yield "| Key | Takes | Default | Meaning |\n|---|---|---|---|"
        for key, field in table["properties"].items():
            label = f"`{key}`"
            if table_within(field):
                label = f"[{label}](#{path.replace('.', '')}{key})"
            default = default_of(field, key in table.get("required", ()))
            yield f"| {label} | {allowed(field)} | {default} | {one_line(field.get('description', ''))} |"
        yield ""


def api_reference(module, further=()):
    """Yield a table of a module's public names, which reads as Markdown, and then mkdocstrings' directives."""
    public = [getattr(module, name) for name in module.__all__]
    public = [found for found in (*public, *further) if not inspect.ismodule(found)]
    public.sort(key=lambda found: (inspect.isclass(found), found.__name__))
    yield "| Name | Summary |\n|---|---|"
    for found in public:
        summary = inspect.getdoc(found).split("\n\n")[0]
        yield f"| `{found.__name__}` | {one_line(summary)} |"
    for found in public:
        yield f"\n::: {found.__module__}.{found.__qualname__}"
    yield ""


def pages():
    """Return the text of each reference page, by its file's name."""
    generated = {
        "model-file.md": key_reference(),
        "api.md": api_reference(ba, RESULT_CLASSES),
        "api-plot.md": api_reference(ba.plot),
        "api-samples.md": api_reference(ba.samples),
    }
    texts = {}
    for name, lines in generated.items():
        by_hand, _ = (DOCS / name).read_text(encoding="utf-8").split(MARK)
        texts[name] = "\n".join([by_hand + MARK, "", *lines])
    return texts


if __name__ == "__main__":
    for name, text in pages().items():
        (DOCS / name).write_text(text, encoding="utf-8", newline="\n")
