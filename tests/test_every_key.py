"""Every key of the model file changes a result, or brings a note that says why it does not."""

import contextlib
import copy
import functools
import itertools
import sys

import pytest
from every_key import (
    IDLE_IN,
    KEYS,
    as_changes,
    drawing,
    model_named,
    page,
    posterior,
    refusal,
    sensitivity,
)
from helpers import STOCKS

import bayesassess as ba
from bayesassess.advice.idle import IDLE, Run
from bayesassess.advice.unused_keys import idle_keys, unused_key_notes
from bayesassess.inputs.doubts import doubts
from bayesassess.inputs.settings.invalid import section_in
from bayesassess.inputs.settings.section import Section
from bayesassess.inputs.settings.whole import Settings
from bayesassess.inputs.stated import stated_keys


def schema(section=Settings, path=""):
    """Yield each key of the model file, with its table's class and its own name."""
    for name, field in section.model_fields.items():
        inner = section_in(field.annotation)
        if inner and name != "priors":
            yield from schema(inner, f"{path}{name}.")
        else:
            yield path + name, (section, name)


FIELDS = dict(schema())


@functools.cache
def seen(model, look):
    """Return what a look at a model gives, as an iterator that can be copied so that nothing is worked out twice."""
    return itertools.tee(look(model))[0]


def differ(before, after, look):
    return any(a != b for a, b in zip(copy.copy(seen(before, look)), look(after), strict=True))


def changed(model, key):
    return model.update(**as_changes(model, key, KEYS[key].value))


def idle(model, method, managers=None):
    """Return why each stated key does nothing, by the key as the manual lists it."""
    has_noise = (
        method != "deterministic" or not model.settings.abc_rule or model.settings.life_cycle == "moulting"
    )
    rows = idle_keys(Run(model, method, managers, has_noise))
    return {
        key.key: rows[key.label].why for key in stated_keys(model.settings, model.stated) if key.label in rows
    }


def test_every_key_has_a_case():
    assert set(FIELDS) ^ set(KEYS) == set()


@pytest.mark.parametrize("key", [key for key, change in KEYS.items() if change.look])
def test_a_key_acts(key):
    _, on, look, given = KEYS[key]
    before = model_named(on).update(**given) if given else model_named(on)
    if look is refusal:
        with pytest.raises(ba.InputError):
            changed(before, key)
        return
    after = changed(before, key)
    assert differ(before, after, look)
    method = getattr(look, "method", "deterministic")
    assert key not in idle(after, method, getattr(look, "managers", None))


def test_every_reason_has_a_case():
    assert {row.why for row in IDLE} ^ {why for case in IDLE_IN for why in case.reasons.split()} == set()


@pytest.mark.parametrize("case", IDLE_IN, ids=lambda case: f"{case.on}-{case.reasons.split()[0]}")
def test_a_key_that_is_said_to_do_nothing_does_nothing(case):
    reasons = set(case.reasons.split())
    method = getattr(case.looks[0], "method", "deterministic")
    managers = getattr(case.looks[0], "managers", None)
    before = model_named(case.on)
    after = before
    keys = set()
    for key in KEYS:
        if any(row.why in reasons and row.covers(key) for row in IDLE):
            with contextlib.suppress(ba.InputError):
                trial = changed(after, key)
                if keys | {key} <= set(idle(trial, method, managers)):  # one key may wake another
                    after = trial
                    keys.add(key)
    assert reasons <= set(idle(after, method, managers).values())
    for look in case.looks:
        assert not differ(before, after, look), keys


def test_the_posterior_says_which_keys_are_for_the_deterministic_method():
    before = model_named("age")
    after = before.update(
        vpa={"terminal_f": "free", "ridge": 0.5, "oldest_f_ratio": 0.5},
        recruitment={"fit": "least_absolute", "adopted": {"a": 20, "b": 1e-4, "sd": 0.3}},
    )
    assert not differ(before, after, posterior)
    (note,) = unused_key_notes(Run(after, "bayesian"))
    assert "do not use vpa, recruitment.fit" in note and "recruitment.adopted" in note
    assert not list(unused_key_notes(Run(before, "bayesian")))


@pytest.mark.parametrize("name", STOCKS)
def test_a_bundled_model_has_no_idle_key_and_no_doubtful_value(name):
    model = ba.load_model(name)
    assert not idle(model, "bayesian")
    assert not list(doubts(model.settings, model.stated, model.stock))


@pytest.fixture
def read(monkeypatch):
    """The fields of the settings that anything has read, apart from the code that writes notes on them."""
    fields = set()

    def recorded(table, name):
        if not sys._getframe(1).f_code.co_filename.endswith(("unused_keys.py", "stated.py", "doubts.py")):
            names = type(table).model_fields if name == "model_dump" else [name]
            fields.update((type(table), each) for each in names)
        return object.__getattribute__(table, name)

    monkeypatch.setattr(Section, "__getattribute__", recorded)
    return fields


# Loading reads the first two, and the report or `diagnose` the others.
READ_ELSEWHERE = [
    key
    for key, change in KEYS.items()
    if key.startswith(("data.", "series.")) or change.look in (page, drawing, refusal, sensitivity)
]


@pytest.mark.parametrize(
    "on",
    ["age", "untuned", "ridge", "walk", "adopted", "earlier", "proxy", "ices", "annual", "moulting", "index"],
)
def test_a_key_that_a_run_never_reads_brings_a_note(on, read):
    model = model_named(on)
    read.clear()
    advice = ba.advise(ba.fit_deterministic(model))
    for name in ("tables", "status", "p_star_catch"):  # these are worked out when they are first asked for
        getattr(advice, name, None)
    unread = [key for key, field in FIELDS.items() if field not in read and key not in READ_ELSEWHERE]
    silent = []
    for key in unread:
        table, name = FIELDS[key]
        # A note on a key that cannot be left out would have no remedy.
        if applies(model, key) and not table.model_fields[name].is_required():
            with contextlib.suppress(ba.InputError):
                after = changed(model, key)
                if after.settings != model.settings and key not in idle(after, "deterministic"):
                    silent.append(key)
    assert not silent, " ".join(silent)


def applies(model, key):
    """Return whether the model has the table that holds this key."""
    table = model.settings
    for name in key.split(".")[:-1]:
        table = getattr(table, name)
        if not table:
            return False
        table = table[0] if isinstance(table, tuple) else table
    return True
