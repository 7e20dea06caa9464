"""Every key of the model file changes a result, or brings a note that says why it does not."""

import functools
import itertools

import pytest
from every_key import KEYS, as_changes, model_named, posterior, refusal

import bayesassess as ba
from bayesassess.advice.unused_keys import idle_keys
from bayesassess.inputs.settings.invalid import section_in
from bayesassess.inputs.settings.whole import Settings


def schema_keys(section=Settings, path=""):
    for name, field in section.model_fields.items():
        inner = section_in(field.annotation)
        if inner and name != "priors":
            yield from schema_keys(inner, f"{path}{name}.")
        else:
            yield path + name


@functools.cache
def seen(model, look):
    """Return what a look at a model gives, as an iterator that can be copied so that nothing is worked out twice."""
    return itertools.tee(look(model))[0]


def differ(before, after, look):
    return any(a != b for a, b in zip(seen(before, look).__copy__(), look(after), strict=True))


def test_every_key_has_a_case():
    assert set(schema_keys()) ^ set(KEYS) == set()


@pytest.mark.parametrize("key", [key for key, change in KEYS.items() if change.look])
def test_a_key_acts(key):
    value, on, look, given = KEYS[key]
    before = model_named(on).update(**given) if given else model_named(on)
    changes = as_changes(before, key, value)
    if look is refusal:
        with pytest.raises(ba.InputError):
            before.update(**changes)
        return
    after = before.update(**changes)
    assert differ(before, after, look)
    managers = getattr(look, "managers", None)
    idle = idle_keys(after, "bayesian" if look is posterior else "deterministic", managers)
    assert key == "m_sensitivity" or set(idle) <= set(idle_keys(before, "deterministic", managers))
