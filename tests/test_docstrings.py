"""Every public name has a docstring that gives its arguments, and an example that runs."""

import doctest
import importlib
import inspect
from functools import cached_property

import pytest
from cheap_examples import bundled_names, few_replicates, shared_fits  # noqa: F401
from helpers import ROOT

import bayesassess as ba


def modules_with_examples():
    for path in sorted((ROOT / "bayesassess").rglob("*.py")):
        if ">>> " in path.read_text(encoding="utf-8"):
            yield ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def public_members():
    for owner in (ba.Model, ba.Fit, ba.Advice):
        for name, member in vars(owner).items():
            if not name.startswith("_"):
                yield f"{owner.__name__}.{name}", member


def public_objects():
    for module in (ba, ba.plot, ba.samples):
        for name in module.__all__:
            if not inspect.ismodule(found := getattr(module, name)):
                yield pytest.param(found, id=f"{module.__name__}.{name}")
    for name, member in public_members():
        if inspect.isfunction(member):
            yield pytest.param(member, id=name)


@pytest.mark.sampling
@pytest.mark.usefixtures("shared_fits", "few_replicates", "blank_figures")
@pytest.mark.parametrize("name", list(modules_with_examples()))
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    result = doctest.testmod(importlib.import_module(name), optionflags=flags)
    assert result.attempted > 0 and result.failed == 0


@pytest.mark.parametrize("public", list(public_objects()))
def test_a_public_name_has_an_example_and_describes_its_arguments(public):
    text = inspect.getdoc(public)
    assert "Examples\n--------\n" in text and "+SKIP" not in text
    if inspect.isfunction(public):
        headings = [line.split(" : ")[0] for line in text.splitlines() if not line.startswith(" ")]
        described = {name.strip("* ") for heading in headings for name in heading.split(",")}
        assert set(inspect.signature(public).parameters) - described - {"self"} == set()


def test_every_public_property_is_described():
    properties = {
        name: found for name, found in public_members() if isinstance(found, property | cached_property)
    }
    assert "Fit.converged" in properties
    assert [name for name, found in properties.items() if not found.__doc__] == []
