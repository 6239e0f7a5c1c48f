"""What each release offered is still there. The samples were written by those releases."""

import inspect
import json
from operator import attrgetter
from pathlib import Path

import pytest
import typer

import chemsynth as cs
from chemsynth.cli.application import app, run

SAMPLES = sorted((Path(__file__).parent / "samples").glob("interface_*.json"))


def released(kind):
    entries = (json.loads(path.read_text("utf-8"))[kind].items() for path in SAMPLES)
    return [pytest.param(name, words.split(), id=name) for each in entries for name, words in each]


@pytest.mark.parametrize(("name", "arguments"), released("functions"))
def test_calls_still_bind(name, arguments):
    signature = inspect.signature(attrgetter(name)(cs))
    positional = [argument for argument in arguments if argument[0] != "*"]
    assert list(signature.parameters)[: len(positional)] == positional
    signature.bind(*positional, **{word[1:]: None for word in arguments if word[0] == "*"})


@pytest.mark.parametrize(("name", "members"), released("classes"))
def test_members_stay(name, members):
    kind = attrgetter(name)(cs)
    assert set(members) <= {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}


@pytest.mark.parametrize(("command", "flags"), released("flags"))
def test_flags_stay(command, flags):
    parameters = typer.main.get_command(app).commands[command].params
    assert set(flags) <= {flag for each in parameters for flag in each.opts + each.secondary_opts}


@pytest.mark.parametrize(("line", "keys"), released("keys"))
def test_json_keys_stay(line, keys, capsys, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert run([*line.split(), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert set(keys) <= set(printed[0] if isinstance(printed, list) else printed)
