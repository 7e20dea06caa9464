"""Every message has both languages, and the source words nothing by itself."""

import ast
import json
import pickle
import string
import tomllib
from collections import Counter

import numpy as np
from helpers import ROOT

import bayesassess as ba
from bayesassess.errors import at_key, choices
from bayesassess.messages import LANGUAGES, Message, catalogue, from_json, message, to_json, worded

PACKAGE = ROOT / "bayesassess"
SOURCES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}


def fields(template):
    return {name for _, name, _, _ in string.Formatter().parse(template) if name}


def calls(name):
    for path, tree in SOURCES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] == name:
                yield f"{path.relative_to(PACKAGE)}:{node.lineno}", node


def test_each_code_is_worded_once_in_both_languages_with_the_same_values():
    files = (PACKAGE / "messages").glob("*.toml")
    counts = Counter(code for path in files for code in tomllib.loads(path.read_text(encoding="utf-8")))
    assert [code for code, count in counts.items() if count > 1] == []
    for code, entry in catalogue().items():
        assert set(entry) == set(LANGUAGES), code
        assert fields(entry["en"]) == fields(entry["ja"]), code


def test_each_call_gives_the_values_of_its_code():
    for place, call in calls("message"):
        if call.args and isinstance(code := call.args[0], ast.Constant):
            assert code.value in catalogue(), place
            given = {keyword.arg for keyword in call.keywords}
            assert None in given or given >= fields(catalogue()[code.value]["en"]), place


def test_no_code_is_left_unused():
    constants = {n.value for tree in SOURCES.values() for n in ast.walk(tree) if isinstance(n, ast.Constant)}
    assert set(catalogue()) - constants == set()


def test_an_error_is_english_to_a_program_and_can_be_worded_in_japanese():
    error = ba.InputError.at("m.toml", at_key("curve"), "x", choices("riker", ["ricker", "hockey_stick"]))
    assert str(error) == "m.toml, key curve: x. Did you mean ricker? Choose from: ricker, hockey_stick."
    sent = pickle.loads(pickle.dumps(error))
    japanese = "m.toml、キー curve：x。ricker の誤りではないか。次から選ぶこと：ricker、hockey_stick。"
    assert worded(sent.message, "ja") == japanese


def test_a_stored_message_keeps_its_english_whatever_becomes_of_its_code():
    note = message("choose_from", allowed=np.arange(2))
    back = from_json(json.loads(json.dumps(to_json(note))))
    assert (back, worded(back, "ja")) == ("Choose from: 0, 1", "次から選ぶこと：0、1")
    assert worded(Message("As it was.", "a_code_of_another_release", {}), "ja") == "As it was."
