"""Every public function that is given the wrong kind of object says what it needs."""

import inspect

import pytest

import bayesassess as ba

MODULES = {"": ba, "plot.": ba.plot, "samples.": ba.samples}
FUNCTIONS = {
    prefix + name: getattr(module, name)
    for prefix, module in MODULES.items()
    for name in module.__all__
    if inspect.isfunction(getattr(module, name))
}


@pytest.fixture(scope="module")
def objects():
    few = {"replicates": 20}
    model = ba.load_model("round_herring", projection=few, reference_points=few)
    fit = ba.fit_deterministic(model)
    return {"Model": model, "Fit": fit, "Advice": ba.advise(fit), "None": None, "number": 3.5, "text": "x"}


def required(function):
    parameters = inspect.signature(function).parameters.values()
    return [
        each for each in parameters if each.default is each.empty and each.kind == each.POSITIONAL_OR_KEYWORD
    ]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_no_function_fails_with_a_bare_error(name, objects, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function = FUNCTIONS[name]
    first, *others = required(function)
    # An object that the first argument's annotation names, or that a figure can be drawn from, is not a wrong one.
    right = {kind for kind in ("Model", "Fit", "Advice") if kind in str(first.annotation)}
    if name.startswith("plot.") or name == "write_results":
        right |= {"Fit", "Advice"}
    for kind, wrong in objects.items():
        if kind in right:
            continue
        with pytest.raises(ba.InputError):
            function(wrong, *[wrong] * len(others))


def test_the_refusal_says_where_to_get_what_is_needed(objects):
    with pytest.raises(ba.InputError, match=r"diagnose: this needs a Fit \(from `sample.*type `Advice`"):
        ba.diagnose(objects["Advice"])
    with pytest.raises(ba.InputError, match="bridge: this needs a Fit .* or a path, .*`Model`"):
        ba.bridge(objects["Fit"], objects["Model"])
