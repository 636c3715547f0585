"""List all that is public, one item to a line.

After adding something public, record it: python -m tests.public_surface
That only ever adds lines to public_surface.txt. A line that is there has been promised.
"""

import dataclasses
import importlib
import inspect
from pathlib import Path

import typer.main
from pydantic import BaseModel

from transit_dar.io import problem_json, solution_json
from transit_multimodal import result, settings

RECORD = Path(__file__).with_name("public_surface.txt")
MODULES = ("transit_bus", "transit_dar", "transit_dar.files", "transit_dar.tables")
OPAQUE = {"transit_multimodal.Study": ("settings",)}


def arguments(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name.startswith("_"):
            continue
        if "Unpack" in str(parameter.annotation):
            yield from (f"{name}({key}=)" for key in keywords(function, parameter))
        elif parameter.kind is not parameter.VAR_KEYWORD:
            place = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{position}: "
            yield f"{name}({place}{parameter.name})"
            if parameter.default is not parameter.empty:
                yield f"{name}({parameter.name}=)"


def keywords(function, parameter):
    annotation = inspect.get_annotations(function, eval_str=True)[parameter.name]
    return annotation.__args__[0].__annotations__


def members(name, kind):
    if name in OPAQUE:
        yield from (f"{name}.{member}" for member in OPAQUE[name] if member in kind.__annotations__)
        return
    if issubclass(kind, BaseModel):
        return
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    for member in {*vars(kind), *(field.name for field in fields)}:
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if callable(method := getattr(kind, member, None)):
                yield from arguments(f"{name}.{member}", method)
    if "__init__" in vars(kind):
        yield from arguments(name, kind)


def names():
    for module in map(importlib.import_module, (*MODULES, "transit_multimodal")):
        for short in module.__all__:
            name, thing = f"{module.__name__}.{short}", getattr(module, short)
            yield name
            yield from members(name, thing) if inspect.isclass(thing) else arguments(name, thing)


def flags(name, command):
    yield name
    for parameter in command.params:
        yield from (f"{name} {flag}" for flag in parameter.opts if flag.startswith("-"))
    for word, inner in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {word}", inner)


def commands():
    for program in ("transit_dar", "transit_multimodal"):
        app = importlib.import_module(f"{program}.cli.app").app
        yield from flags(program.replace("_", "-"), typer.main.get_command(app))


def keys():
    for module in (settings, result, problem_json, solution_json):
        for name, kind in vars(module).items():
            if inspect.isclass(kind) and issubclass(kind, BaseModel):
                yield from (f"key {name.strip('_')}.{key}" for key in kind.model_fields)


def surface():
    return {*names(), *commands(), *keys()}


def recorded():
    return set(RECORD.read_text().splitlines())


if __name__ == "__main__":
    RECORD.write_text("\n".join(sorted(recorded() | surface())) + "\n")
