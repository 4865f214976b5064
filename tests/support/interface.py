"""Lists the public interface of whichever gnuradio.goertzel is on the path.

To list a release, run this file under that release's scripts/run:
    RELEASE/scripts/run python3 tests/support/interface.py > tests/released/interface.json
"""

import inspect
import json
import os
import re
import tempfile
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import click
import numpy as np
import pmt
import yaml
from click.testing import CliRunner
from gnuradio import blocks, goertzel, gr

PACKAGES = "dcf77", "display", "refclock", "sources", "spectrum", "tuning"
SUBCOMMANDS = "dcf77", "spectrum", "simulate", "design", "doctor"
_SCHEDULERS = {"work", "general_work", "forecast", "fixed_rate_ninput_to_noutput", "start", "stop"}
_Parameter = inspect.Parameter


def names():
    modules = [goertzel, *(import_module(f"gnuradio.goertzel.{name}") for name in PACKAGES)]
    return {m.__name__: [name for name in m.__all__ if hasattr(m, name)] for m in modules}


def calls():
    """Each function, class, method and constant."""
    listing = {}
    for name in goertzel.__all__:
        thing = getattr(goertzel, name)
        listing[name] = _arguments(thing) if callable(thing) else {"value": int(thing)}
        if inspect.isclass(thing):
            listing[name]["bases"] = [c.__name__ for c in thing.__mro__ if _is_builtin(c)]
            for member in _own_members(thing):
                if inspect.isroutine(method := getattr(thing, member)):
                    listing[f"{name}.{member}"] = _arguments(method)
                else:
                    listing[name].setdefault("attributes", []).append(member)
    return listing


def _is_builtin(base):
    return base.__module__ == "builtins" and base is not object


def _own_members(kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("gnuradio.goertzel")]
    members = {name for base in own for name in vars(base) if not name.startswith("_")}
    return sorted(members - _SCHEDULERS)


def _arguments(function):
    if inspect.isclass(function) and issubclass(function, Exception):
        return {}
    native = function.__init__ if inspect.isclass(function) else function
    if type(native).__name__ in ("builtin_function_or_method", "instancemethod"):
        parameters = list(_native_parameters(native.__doc__))
    else:
        parameters = inspect.signature(function).parameters.values()
    parameters = [p for p in parameters if p.name != "self"]
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return {
        "positional": [p.name for p in named if p.kind != p.KEYWORD_ONLY],
        "keywords": [p.name for p in named if p.kind != p.POSITIONAL_ONLY],
        "required": [p.name for p in named if p.default is p.empty],
        "defaults": {p.name: _plain(p.default) for p in named if p.default is not p.empty},
    }


def _native_parameters(docstring):
    """pybind11 gives signatures only as text. Of several overloads, the first is taken."""
    text = re.search(r"^(?:1\. )?\w+\((.*)\) -> ", docstring, re.M)[1]
    text = re.sub(r"<\w+\.(\w+): -?\d+>", r"'\1'", text)
    while (shorter := re.sub(r"(?<=\w)\[[^][]*\]", "", text)) != text:  # commas inside types
        text = shorter
    kind = _Parameter.POSITIONAL_OR_KEYWORD
    for item in filter(None, text.split(", ")):
        if item == "*":
            kind = _Parameter.KEYWORD_ONLY
        elif item.partition(":")[0].isidentifier():
            _, has_default, default = item.partition(" = ")
            value = eval(default, {"inf": np.inf}) if has_default else _Parameter.empty
            yield _Parameter(item.partition(":")[0], kind, default=value)


def _plain(value):
    """As JSON holds it; an enumeration's member by its name."""
    if value is None or isinstance(value, bool | int | float | str):
        return value
    return getattr(value, "name", None) or repr(value)


def companion():
    """Defaults are left out: a saved flowgraph holds the value of every parameter."""
    listing = {}
    folder = Path(os.environ["GRC_BLOCKS_PATH"].split(os.pathsep)[0])
    for path in sorted(folder.glob("*.block.yml")):
        block = yaml.safe_load(path.read_text())
        parameters = {parameter["id"]: parameter for parameter in block.get("parameters", [])}
        for side in "inputs", "outputs":
            ports = block.get(side, [])
            streams = [port for port in ports if port.get("domain") != "message"]
            listing[f"{block['id']} {side}"] = {
                "streams": {str(n): _item_types(p, parameters) for n, p in enumerate(streams)},
                "messages": [port["id"] for port in ports if port not in streams],
            }
        for name, parameter in parameters.items():
            options = list(map(str, parameter.get("options", [])))
            listing[f"{block['id']}.{name}"] = {"dtype": parameter["dtype"], "options": options}
    return listing


def _item_types(port, parameters):
    """A port's type, for each option of the parameter that chooses it."""
    chosen = re.fullmatch(r"\$\{ *(\w+)(?:\.(\w+))? *\}", port["dtype"])
    if not chosen:
        return port["dtype"]
    chooser = parameters[chosen[1]]
    types = chooser["option_attributes"][chosen[2]] if chosen[2] else chooser["options"]
    return dict(zip(chooser["options"], types, strict=True))


def _subcommand(name):
    group = import_module("gnuradio.goertzel.cli")._group
    return group.get_command(click.Context(group), name)


def flags():
    listing = {}
    for name in SUBCOMMANDS:
        parameters = _subcommand(name).params
        arguments = [p for p in parameters if isinstance(p, click.Argument)]
        listing[name] = {
            "arguments": {str(n): p.nargs for n, p in enumerate(arguments)},
            "required": [
                str(arguments.index(p)) if p in arguments else p.opts[0]
                for p in parameters
                if p.required
            ],
        }
        for option in (p for p in parameters if p not in arguments):
            default = option.to_info_dict()["default"]
            for flag in option.opts + option.secondary_opts:
                listing[f"{name} {flag}"] = {
                    "values": 0 if option.is_flag else option.nargs,
                    "numbers": _numbers(option.type),
                    "choices": list(getattr(option.type, "choices", [])),
                    "default": bool(default) if option.is_flag else _plain(default),
                }
    return listing


def _numbers(kind):
    """What a numeric flag makes of the forms that it takes."""
    taken = {}
    for text in "2", "2.5", "2.5k":
        with suppress(click.BadParameter):
            taken[text] = kind.convert(text, None, None)
    return {text: value for text, value in taken.items() if isinstance(value, int | float)}


def messages():
    """The keys of each kind of message with their types, the stream tags, and design's JSON."""
    rate = 1000
    simulator = goertzel.Dcf77Simulator(rate, True, start="2026-05-04T10:20:40", cn0_db_hz=45)
    rng = np.random.default_rng(0)
    noise = 0.06 * rng.standard_normal(2 * 90 * rate).view(complex)
    fading = np.concatenate([simulator.read(150 * rate), noise])
    unkeyed = noise + np.exp(2j * np.pi * 100 * np.arange(len(noise)) / rate)

    listing = {}
    for kind in "coherent", "classic":
        receiver = goertzel.dcf77_receiver_c(rate, receiver=kind, trace=True, baseband=True)
        listing |= _observe(kind, receiver, fading, ["time", "status", "trace"])
    listing |= _observe("unkeyed", goertzel.dcf77_tuner_c(rate), unkeyed, ["status"])
    time_s = np.arange(4000) / 8000
    key = 0.2 * (np.cos(2 * np.pi * 697 * time_s) + np.cos(2 * np.pi * 1209 * time_s))
    listing |= _observe("dtmf", goertzel.dtmf_decoder(8000), key * (time_s < 0.2), ["digit"])

    for line in "--rate 24k --carrier 77500 --predecimate", "--carrier 77500 --bandwidth 5k":
        result = CliRunner().invoke(_subcommand("design"), [*line.split(), "--json"])
        listing[f"design {line}"] = _shape(json.loads(result.stdout))
    return listing


def _observe(name, block, samples, ports):
    iq = np.iscomplexobj(samples)
    source = (blocks.vector_source_c if iq else blocks.vector_source_f)(samples)
    top, baseband = gr.top_block(), blocks.vector_sink_c()
    stores = {port: blocks.message_debug() for port in ports}
    top.connect(source, block, *[baseband] * iq)
    for port, store in stores.items():
        top.msg_connect(block, port, store, "store")
    top.run()
    listing = {f"{name} tags": sorted({str(tag.key) for tag in baseband.tags()})}
    for port, store in stores.items():
        for n in range(store.num_messages()):
            event = pmt.to_python(store.get_message(n))
            listing.setdefault(f"{name} {port} {event['event']}", {}).update(_shape(event))
    return listing


def _shape(value):
    if isinstance(value, dict):
        return {key: _shape(value[key]) for key in sorted(value) if value[key] is not None}
    if isinstance(value, list) and value:
        return {"each": _shape(value[0])}
    return type(value).__name__


def attributes():
    """Those that only an instance has, for the classes that need no device."""
    with tempfile.TemporaryDirectory() as folder:
        instances = [
            goertzel.dcf77_receiver_c(1000),
            goertzel.dcf77_tuner_c(1000),
            goertzel.dcf77_source_c(1000),
            goertzel.recording_sink(f"{folder}/new.wav", 1000),
            goertzel.recording_source(Path(__file__).parents[1] / "released/files/iq.wav"),
        ]
        return {
            type(instance).__name__: sorted(
                {*_own_members(type(instance)), *vars(instance)} - _inherited(instance)
            )
            for instance in instances
        }


def _inherited(instance):
    hierarchical = isinstance(instance, gr.hier_block2)
    plain = set() if hierarchical else set(vars(gr.sync_block("plain", None, None)))
    return plain | {name for name in vars(instance) if name.startswith("_")}


PARTS = {part.__name__: part for part in (names, calls, attributes, companion, flags, messages)}


def breaks(released, current, where=""):
    """What `current` has lost or changed. Additions are none."""
    if isinstance(released, dict) and isinstance(current, dict):
        for key, value in released.items():
            if key in current:
                yield from breaks(value, current[key], f"{where}/{key}")
            else:
                yield f"{where}/{key} is gone"
    elif isinstance(released, list) and isinstance(current, list):
        if where.endswith("/required"):
            yield from (f"{where} now has {name}" for name in current if name not in released)
        elif not where.endswith("/positional"):
            yield from (f"{where} has lost {name}" for name in released if name not in current)
        elif current[: len(released)] != released:
            yield f"{where} was {released}, and is {current}"
    elif released != current:
        yield f"{where} was {released!r}, and is {current!r}"


def _as_json(name, listing):
    lines = [f"    {json.dumps(key)}: {json.dumps(value)}" for key, value in listing.items()]
    return f'  "{name}": {{\n' + ",\n".join(lines) + "\n  }"


if __name__ == "__main__":
    print("{\n" + ",\n".join(_as_json(name, part()) for name, part in PARTS.items()) + "\n}")
