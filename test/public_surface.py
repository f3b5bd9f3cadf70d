"""Lists what is public in a checkout, as flat tables of facts. `test_releases.py` compares them.

Type annotations are not among the facts: they name private types, which may be renamed.

Run as a script from the root of a checkout, with that root on PYTHONPATH, this prints its tables.
"""

import argparse
import ast
import configparser
import dataclasses
import enum
import inspect
import json
import math
import re
import runpy
import sys
from pathlib import Path
from unittest import mock

import pytest

from colregs_predictor import api
from colregs_predictor.cli.main import main
from colregs_predictor.core.declarations import declarations
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.formats.messages.input_types import INPUT_TYPES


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

    # These cannot be imported without ROS, so their parsers are built from their source.
    for name in ("player", "nmea_bridge"):
        parser = argparse.ArgumentParser()
        for path in sorted(checkout.glob(f"colregs_predictor/ros/{name}*.py")):
            for call in calls(path, "add_argument"):
                keywords = literal_keywords(
                    call, "action", "nargs", "default", "required", "choices"
                )
                parser.add_argument(*map(ast.literal_eval, call.args), **keywords)
        yield from parser_facts(name, parser)


def calls(path, name):
    """The calls in a source file of a function or method of this name."""
    nodes = (node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Call))
    return [call for call in nodes if ast.unparse(call.func).rpartition(".")[2] == name]


def literal_keywords(call, *names):
    return {one.arg: ast.literal_eval(one.value) for one in call.keywords if one.arg in names}


def parameters():
    return declarations(api.Settings) | declarations(NodeSettings)


def parameter_facts():
    for name, one in parameters().items():
        yield name, f"{type(one.default).__name__} = {one.default!r}"
        yield from ((f"{name} {choice}", "choice") for choice in one.choices)
        if isinstance(one.default, str) and not one.choices:
            yield f"{name} has no list of choices", "yes"


def range_facts():
    for name, one in parameters().items():
        if type(one.default) in (int, float):
            yield name, list(one.limits or (-math.inf, math.inf))


def input_facts():
    """Also the types that a running node does not show, as their packages are not installed."""
    return ((f"{kind.topic} takes {kind.type_name}", "yes") for kind in INPUT_TYPES)


def launch_arguments_of(path):
    """The arguments that a launch file takes, with their defaults. None is for a required one.

    PyPI has no `launch`, so the file is run with a recorder in the place of what it imports.
    """
    found, share, recorder = {}, str(path.parents[1]), mock.Mock()

    def declare(name, default_value=None, **_):
        found.setdefault(name, default_value)

    def include(file, launch_arguments=()):
        fixed = dict(launch_arguments)  # The user cannot set these.
        for name, default in launch_arguments_of(Path(file)).items():
            if name not in fixed:
                declare(name, default)

    recorder.DeclareLaunchArgument, recorder.IncludeLaunchDescription = declare, include
    recorder.get_package_share_directory = recorder.FindPackageShare = lambda _: share
    recorder.PathJoinSubstitution = "/".join
    modules = re.findall(r"^from ((?:launch|ament_index)\S*) import", path.read_text(), re.M)
    with mock.patch.dict(sys.modules, dict.fromkeys(modules, recorder)):
        runpy.run_path(str(path))["generate_launch_description"]()
    return found


def launch_facts(checkout):
    for path in sorted(checkout.glob("launch/*.launch.py")):
        defaults = launch_arguments_of(path)
        required = sorted(name for name, default in defaults.items() if default is None)
        yield f"{path.name} requires", " ".join(required)
        for name, default in defaults.items():
            yield f"{path.name} {name}", repr(default).replace(str(checkout), "SHARE")


def package_facts(checkout):
    """The executables and files that are installed, and pip's extras."""
    cmake = (checkout / "CMakeLists.txt").read_text()
    for name, folder in re.findall(r"^install_executable\((\S+) \S+ (\S+)\)", cmake, re.M):
        yield f"executable {name}", folder
    (folders,) = re.findall(r"^install\(DIRECTORY (.*) DESTINATION share/", cmake, re.M)
    for folder in folders.split():
        for path in sorted((checkout / folder).glob("*.*")):
            yield f"shared file {folder}/{path.name}", "yes"
    config = configparser.ConfigParser()
    config.read(checkout / "setup.cfg")
    for name in re.findall(r"(\S+) =", config["options.entry_points"]["console_scripts"]):
        yield f"pip executable {name}", "yes"
    (setup,) = calls(checkout / "setup.py", "setup")
    for name in literal_keywords(setup, "extras_require").get("extras_require", ()):
        yield f"pip extra {name}", "yes"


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
        "ranges": dict(range_facts()),
        "messages": dict(message_facts(checkout)),
        "inputs": dict(input_facts()),
        "launch": dict(launch_facts(checkout)),
        "package": dict(package_facts(checkout)),
    }


def holds(then, now):
    """A range, which is a list of its two ends, may widen. Any other fact must stay the same."""
    if isinstance(then, list) and now:
        return now[0] <= then[0] and then[1] <= now[1]
    return now == then


def broken(then, now):
    """The facts that are no longer true, each with what it was and what it is."""
    pairs = {name: (fact, now.get(name)) for name, fact in then.items()}
    return {name: pair for name, pair in pairs.items() if not holds(*pair)}


if __name__ == "__main__":
    json.dump(surface(Path.cwd()), sys.stdout, indent=0)
    print()
