"""The What-if page: the answer of `onhand what-if`, and service against money at other targets."""

import threading
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from starlette.responses import Response

from schemas.errors import OnhandError, UsageError
from schemas.scenario import PARSERS, Scenario
from schemas.settings.rules import where_of
from tasks.planning.what_if import what_if
from tasks.present import what_if_text
from tasks.present.app.publication import FILTERS
from tasks.present.app.visit import Visit, status_of

_CHOSEN_BY = [name for name in FILTERS if name != "state"]  # a plan knows nothing of today's stock
_TARGETS = (0.8, 0.9, 0.95, 0.98, 0.99)
# Each answer holds a whole plan in memory.
_ONE_AT_A_TIME = threading.Lock()


def page(visit: Visit) -> Response:
    variables: dict[str, Any] = {"filters": _CHOSEN_BY, "answer": None, "problem": None}
    try:
        scenario = _scenario(visit.query)
        if "curve" in visit.query or replace(scenario, where={}) != Scenario():
            with _ONE_AT_A_TIME:
                variables |= _answered(visit, scenario)
    except OnhandError as error:
        return visit.page("what_if.html", status_of(error), **variables | {"problem": str(error)})
    return visit.page("what_if.html", **variables)


def _scenario(query: Mapping[str, str]) -> Scenario:
    changes = {}
    for name, parse in {**PARSERS, "where": lambda text: where_of([text])}.items():
        if text := query.get(name, "").strip():
            try:
                changes[name] = parse(text)
            except ValueError as error:
                label = "other column" if name == "where" else name.replace("_", " ")
                raise UsageError(f"The {label} can't be {text!r}: {error}.") from None
    where = {name: [query[name]] for name in _CHOSEN_BY if query.get(name)}
    if twice := where.keys() & changes.get("where", {}):
        raise UsageError(f"The {twice.pop()} is chosen twice. Choose it in one place.")
    return Scenario(**changes | {"where": where | changes.get("where", {})})


def _answered(visit: Visit, scenario: Scenario) -> dict[str, Any]:
    folder = visit.publication.folder
    if "curve" in visit.query and scenario.stock_value is not None:
        raise UsageError("A stock value fixes the money, so targets can't be compared. Clear it.")
    answer = what_if(folder, scenario)
    curve = [
        {"target": target, **asdict(what_if(folder, replace(scenario, target=target)).then)}
        for target in (_TARGETS if "curve" in visit.query else ())
    ]
    measure = visit.publication.plan["settings"]["measure"].replace("-", "_")
    return {
        "answer": answer,
        "words": what_if_text,
        "data": {"curve": curve, "now": asdict(answer.now), "measure": measure},
    }
