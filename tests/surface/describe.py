"""Describe what programs can depend on, in whichever onhand is on the path.

`PYTHONPATH=RELEASE python -P tests/surface/describe.py` prints a release's snapshot.
"""

import dataclasses
import inspect
import json
import pkgutil
from importlib import import_module

from prefect import Flow

import flows
import onhand
from flows.cli import build_parser
from flows.deployments import NEW_DATA_EVENT, resource_of
from flows.refresh import refresh
from schemas.settings import Settings
from schemas.tables import PUBLISHED_TABLES


def describe():
    """Facts, one a line, by subject. A release's facts must all stay true."""
    facts = {"onhand": sorted(onhand.__all__), "onhand.METHODS": sorted(onhand.METHODS)}
    for name in onhand.__all__:
        facts |= _library(f"onhand.{name}", getattr(onhand, name))
    commands = next(a.choices for a in build_parser()._actions if isinstance(a.choices, dict))
    facts["command"] = flags(build_parser())
    facts |= {f"command {name}": flags(parser) for name, parser in commands.items()}
    facts["config keys"] = sorted(Settings.model_fields)
    facts["flows.refresh.refresh"] = arguments(refresh.fn)
    facts["flows"] = sorted(_flow_names())
    facts["event"] = [NEW_DATA_EVENT, json.dumps(resource_of("NAME"))]
    for table in PUBLISHED_TABLES:
        facts[f"table {table.name}"] = [f"{c.name} {c.type}" for c in table.published_columns]
    return facts


def breaks(released, current):
    """What a program written against `released` would trip over."""
    found = []
    for subject, facts in released.items():
        if subject not in current:
            found.append(f"{subject} is gone")
            continue
        now = current[subject]
        kept = (fact for fact in facts if not fact.startswith("requires "))
        found += [f"{subject} has lost: {fact}" for fact in kept if fact not in now]
        demands = (fact for fact in now if fact.startswith("requires "))
        found += [f"{subject} now {fact}" for fact in demands if fact not in facts]
    return found


def arguments(function):
    facts = []
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            facts.append(f"takes any {one.kind.description}")
            continue
        if one.kind is not one.POSITIONAL_ONLY:
            facts.append(f"takes {one.name}")
        if one.kind is not one.KEYWORD_ONLY:
            facts.append(f"takes {one.name} at {place}")
        if one.default is one.empty:
            facts.append(f"requires {one.name}")
    return facts


def flags(parser):
    facts, place = [], 0
    for action in parser._actions:
        names = action.option_strings or [f"argument {(place := place + 1)}"]
        for name in names:
            facts.append(f"{name} alone" if action.nargs in (0, "?", "*") else f"{name} VALUE")
            facts += [f"{name} VALUE"] if action.nargs in ("?", "*") else []
            facts += [f"{name} VALUE VALUE"] if action.nargs in ("*", "+") else []
            facts += [f"{name} {choice}" for choice in action.choices or ()]
        if action.required and action.nargs != "*":
            facts.append(f"requires {names[0]}")
    return facts


def _library(name, thing):
    if not inspect.isclass(thing):
        return {name: arguments(thing)} if callable(thing) else {}
    fields = [f.name for f in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    members = sorted(member for member in {*dir(thing), *fields} if _is_public(member))
    facts = {name: [*arguments(thing), *(f"has {member}" for member in members)]}
    for member in members:
        value = getattr(thing, member, None)
        if inspect.isfunction(value) or inspect.ismethod(value):
            facts[f"{name}.{member}"] = arguments(value)
    return facts


def _is_public(member):
    return not member.startswith("_") or member in ("__len__", "__getitem__", "__iter__")


def _flow_names():
    modules = (m.name for m in pkgutil.iter_modules(flows.__path__) if m.name != "server_process")
    things = (t for module in modules for t in vars(import_module(f"flows.{module}")).values())
    return {thing.name for thing in things if isinstance(thing, Flow)}


if __name__ == "__main__":
    print(json.dumps(describe(), indent=1))
