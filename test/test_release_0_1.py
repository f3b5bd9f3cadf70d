"""Whatever worked with release 0.1 (commit 26a03ff) still works.

Its public surface is a flat table of facts, stored in `surface.json`. Every stored fact must still
be true, so an addition passes, and a removal or a change fails. Type annotations are not among the
facts: they name private types, which may be renamed.

Run as a script from the root of a checkout, this prints that checkout's table.
"""

import argparse
import ast
import dataclasses
import enum
import inspect
import json
import math
import re
import sys
from pathlib import Path
from unittest import mock

import pytest
import yaml

from colregs_predictor import api
from colregs_predictor.cli.main import main
from colregs_predictor.core.declarations import declarations
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.formats.bags import read_bag
from colregs_predictor.formats.bags.bag import sound_messages
from colregs_predictor.formats.bags.types import PREDICTIONS, typestore
from colregs_predictor.formats.parameters import read_parameters
from colregs_predictor.formats.predictions import read_predictions
from colregs_predictor.formats.tally import Tally
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.history import store

CHECKOUT = Path(__file__).resolve().parents[1]
RELEASE = CHECKOUT / "test/data/release_26a03ff"
START = 1_700_000_000


def shown(value):
    """A default as text. A record is shown by its class, whose own defaults are facts too."""
    return f"{type(value).__name__}()" if dataclasses.is_dataclass(value) else repr(value)


def signature_facts(name, function):
    """A new parameter passes only if it has a default and moves no positional one."""
    parameters = inspect.signature(function).parameters.values()
    required = (p for p in parameters if p.default is p.empty and p.kind is not p.VAR_POSITIONAL)
    yield f"{name} requires", " ".join(sorted(p.name for p in required))
    for place, one in enumerate(parameters):
        how = "keyword" if one.kind is one.KEYWORD_ONLY else f"{one.kind.description} {place}"
        default = "" if one.default is one.empty else f" = {shown(one.default)}"
        yield f"{name}({one.name})", how + default


def class_facts(name, kind):
    builtin_bases = (base for base in kind.__mro__[1:-1] if base.__module__ == "builtins")
    yield from ((f"{name} is a {base.__name__}", "yes") for base in builtin_bases)
    if issubclass(kind, enum.Enum):
        yield from ((f"{name}.{key}", repr(one.value)) for key, one in kind.__members__.items())
    elif not issubclass(kind, Exception):
        yield from signature_facts(name, kind)
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    for field in fields:
        if field.default_factory is not dataclasses.MISSING:
            yield f"{name}.{field.name} default", shown(field.default_factory())
    readable = [*(field.name for field in fields), *getattr(kind, "_fields", ())]
    for key, member in inspect.getmembers(kind):
        if key.startswith("_") and key != "__len__":
            continue
        if isinstance(member, property):
            readable.append(key)
        elif inspect.isroutine(member) and "colregs_predictor" in str(inspect.getmodule(member)):
            yield from signature_facts(f"{name}.{key}", member)
    yield from ((f"{name}.{key}", "attribute") for key in readable)


def api_facts():
    for name in api.__all__:
        value = getattr(api, name)
        yield name, "class" if inspect.isclass(value) else "function"
        yield from (class_facts if inspect.isclass(value) else signature_facts)(name, value)


def parser_facts(name, parser):
    yield f"{name} requires", f"{sum(action.required for action in parser._actions)} arguments"
    places = (f"argument {place}" for place in range(len(parser._actions)))
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command, its_parser in action.choices.items():
                yield from parser_facts(f"{name} {command}", its_parser)
            continue
        kind = type(action).__name__.strip("_").removesuffix("Action")
        kind = "Store" if kind == "Joined" else kind  # Given once, it stores its value.
        for flag in action.option_strings or [next(places)]:
            yield f"{name} {flag}", f"{kind}, nargs {action.nargs}, default {action.default!r}"
            yield from ((f"{name} {flag} {choice}", "choice") for choice in action.choices or ())


def command_facts(checkout):
    with (
        mock.patch.object(
            argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit
        ) as parse,
        pytest.raises(SystemExit),
    ):
        main([])
    yield from parser_facts("colregs-predictor", parse.call_args.args[0])

    # The player cannot be imported without ROS, so its parser is built from its source.
    player = argparse.ArgumentParser()
    for call in ast.walk(ast.parse((checkout / "colregs_predictor/ros/player.py").read_text())):
        if isinstance(call, ast.Call) and getattr(call.func, "attr", "") == "add_argument":
            wanted = "action", "nargs", "default", "required", "choices"
            keywords = {k.arg: ast.literal_eval(k.value) for k in call.keywords if k.arg in wanted}
            player.add_argument(*map(ast.literal_eval, call.args), **keywords)
    yield from parser_facts("player", player)


def parameter_facts():
    for name, one in (declarations(api.Settings) | declarations(NodeSettings)).items():
        yield name, f"{type(one.default).__name__} = {one.default!r}"
        yield from ((f"{name} {choice}", "choice") for choice in one.choices)


def message_facts(checkout):
    """Each field and constant with its type, and its default or value."""
    for path in sorted([*checkout.glob("msg/*.msg"), *checkout.glob("srv/*.srv")]):
        parts = re.sub("#.*", "", path.read_text()).split("---")
        names = (
            [path.name] if len(parts) == 1 else [f"{path.name} request", f"{path.name} response"]
        )
        for name, part in zip(names, parts, strict=True):
            for line in filter(str.strip, part.splitlines()):
                kind, field, *value = line.replace("=", " = ").replace("< = ", "<=").split()
                yield f"{name} {field}", " ".join([kind, *value])


def surface(checkout):
    return {
        "api": dict(api_facts()),
        "commands": dict(command_facts(checkout)),
        "parameters": dict(parameter_facts()),
        "messages": dict(message_facts(checkout)),
    }


def broken(then, now):
    """The facts that are no longer true, each with what it was and what it is."""
    return {name: (fact, now.get(name)) for name, fact in then.items() if now.get(name) != fact}


@pytest.mark.parametrize("part", ["api", "commands", "parameters", "messages"])
def test_nothing_public_is_removed_or_changed(part):
    stored = json.loads((RELEASE / "surface.json").read_text())[part]
    assert stored
    assert broken(stored, surface(CHECKOUT)[part]) == {}


@pytest.mark.parametrize(
    ("function", "passes"),
    [
        (lambda a, b=1, c=2, *, d=3: None, True),
        (lambda a: None, False),
        (lambda a, b=2: None, False),
        (lambda a, renamed=1: None, False),
        (lambda a, c=2, b=1: None, False),
        (lambda a, *, b=1: None, False),
        (lambda a, b=1, *, required: None, False),
    ],
)
def test_only_an_optional_addition_to_a_signature_passes(function, passes):
    then = dict(signature_facts("f", lambda a, b=1: None))
    assert (not broken(then, dict(signature_facts("f", function)))) == passes


@pytest.mark.parametrize("name", ["AisReport", "TrackedVesselArray", "PredictedVesselArray"])
def test_recorded_messages_keep_their_type_hashes(name):
    """A type's hash covers the types within it. Even a new field would cut off recorded bags."""
    type_hash = typestore().hash_rihs01(f"colregs_predictor/msg/{name}")
    assert type_hash.encode() in (RELEASE / "bag.mcap").read_bytes()


def test_its_traffic_memory_opens():
    memory = api.read_history(RELEASE / "traffic.memory")
    assert len(memory) == 3
    columns = [store.TIME, store.LAT, store.LON, store.VESSEL, store.LENGTH, store.BACK, store.STOP]
    assert store.points_since(memory, 0)[1][:, columns].tolist() == [
        [START, 60, 25, 12345, 80, 0, 0],
        [START + 30, 60.001, 25, 12345, 80, 1, 0],
        [START + 90, 60.001, 25, 12345, 80, 1, 1],
    ]


def test_its_bag_opens():
    def motion(report):
        at = MapFrame(api.Position(60, 20)).points(*report.position)
        return complex(at), report.speed_mps, report.course_rad

    ais, sentence, text, target, own = read_bag(RELEASE / "bag.mcap", Tally())
    assert (ais.mmsi, ais.time, ais.position) == (230000001, START, (60, 20))
    assert sentence.mmsi == text.mmsi == 230000002
    assert text.position == pytest.approx((60.1, 20.1))
    assert motion(target) == pytest.approx((1000 + 100j, 5, math.pi / 2), abs=1e-3)
    assert (own.own, *motion(own)) == pytest.approx((True, 50j, 3, math.pi / 2), abs=1e-3)
    ((_, message),) = sound_messages(RELEASE / "bag.mcap", PREDICTIONS)
    (vessel,) = api.cycle_from_message(message).predictions
    assert (vessel.mmsi, vessel.hypotheses[0].lat[0]) == (230000001, pytest.approx(60))


def test_its_parameter_file_opens(write):
    path = RELEASE / "parameters.yaml"
    (section,) = yaml.safe_load(path.read_text()).values()
    settings, named = read_parameters(path)
    assert named == {"chart": "", "history": "", "places": "", "datum": "", "map_frame": "map"}
    read = dataclasses.asdict(settings) | dataclasses.asdict(NodeSettings(**named))
    assert broken(section["ros__parameters"], read) == {}
    # The file has the defaults, so only an edited copy shows that its values are taken.
    edited = write(path.read_text().replace("horizon_s: 600", "horizon_s: 300"))
    assert read_parameters(edited)[0].horizon_s == 300


def test_its_predictions_file_opens():
    own, other = read_predictions(RELEASE / "predictions.jsonl")
    assert (own.own, own.prediction.id, other.own, other.prediction.id) == (True, "1", False, "2")
    assert own.source == "examples/situations/pihlajasaari_give_way.json"
    assert (own.prediction.time, own.prediction.method) == (0, api.Method.OPTIMISED)
    (encounter,) = own.prediction.encounters
    assert (encounter.other, encounter.situation) == ("2", api.Situation.CROSSING_GIVE_WAY)
    assert (encounter.gives_way, encounter.rule) == (True, 15)
    assert (encounter.tcpa_s, encounter.dcpa_m) == (348.4, 21.6)
    assert encounter.position == (60.1334087, 24.9357753)
    (future,) = other.prediction.hypotheses
    assert (future.probability, future.intent, future.step_s) == (1, api.Intent.STAND_ON, 60)
    assert (future.lat[-1], future.lon[-1], future.radius_m[-1]) == (60.1422783, 24.936, 309.8)
    assert future.heading_rad == pytest.approx([math.pi / 2] * 11)
    assert future.speed_mps == pytest.approx([7.5 * 1852 / 3600] * 11)


if __name__ == "__main__":
    json.dump(surface(Path.cwd()), sys.stdout, indent=0)
    print()
