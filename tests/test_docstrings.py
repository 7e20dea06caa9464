"""Every public name has a docstring that gives its arguments, and an example that runs."""

import doctest
import importlib
import inspect
import pkgutil

import pytest

import bayesassess as ba


def modules_with_examples():
    """The source is searched as text, so that modules without examples are not imported."""
    for found in pkgutil.walk_packages(ba.__path__, "bayesassess."):
        spec = found.module_finder.find_spec(found.name)
        if ">>> " in spec.loader.get_source(found.name):
            yield found.name


def public_objects():
    for module in (ba, ba.plot, ba.samples):
        for name in module.__all__:
            if not inspect.ismodule(found := getattr(module, name)):
                yield pytest.param(found, id=f"{module.__name__}.{name}")


@pytest.mark.parametrize("name", list(modules_with_examples()))
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.testmod(importlib.import_module(name), optionflags=flags).failed == 0


@pytest.mark.parametrize("public", list(public_objects()))
def test_a_public_name_has_an_example_and_describes_its_arguments(public):
    text = inspect.getdoc(public)
    assert "Examples\n--------\n" in text
    if inspect.isfunction(public):
        headings = [line.split(" : ")[0] for line in text.splitlines() if not line.startswith(" ")]
        described = {name.strip("* ") for heading in headings for name in heading.split(",")}
        assert set(inspect.signature(public).parameters) - described == set()
