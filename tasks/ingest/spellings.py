"""Give a code the spelling that the warehouse already has, so that the files can be joined."""

from collections import Counter
from collections.abc import Callable, Iterable

import polars as pl

from schemas.inputs import KEPT_KINDS, InputKind
from tasks.ingest.table.group_headings import leading_code
from tasks.ingest.values.column_readers import folded, respelling_notes
from tasks.runtime.findings import Finding
from warehouse.store import Store


class Locations:
    """The locations of the loads so far. Those that differ only in letter case are one."""

    def __init__(self, store: Store, load_ids: list[int]) -> None:
        self._store = store
        self._load_ids = load_ids
        self._known: dict[str, str] | None = None
        self._respelled: dict[str, str] = {}

    def respelled(self, rows: pl.DataFrame) -> pl.DataFrame:
        if "location" not in rows or not (rows["location"] != "").any():
            return rows
        if self._known is None:
            self._known = {folded(name): name for name in sorted(self._stored())}
        names = rows["location"].unique().drop_nulls()
        known = {name: self._known.setdefault(folded(name), name) for name in names}
        changed = {name: usual for name, usual in known.items() if name != usual}
        self._respelled |= changed
        return rows.with_columns(pl.col("location").replace(changed)) if changed else rows

    def take_findings(self) -> list[Finding]:
        """A note of the names that were changed since the last call."""
        respelled, self._respelled = self._respelled, {}
        return respelling_notes("location", respelled)

    def _stored(self) -> Iterable[str]:
        for kind in KEPT_KINDS:
            if self._load_ids and "location" in kind.names_of("code"):
                query = f"SELECT DISTINCT location FROM {kind.table} WHERE load_id IN $loads"
                yield from self._store.run_text(query, loads=self._load_ids)["location"]


def match_the_plan(store: Store, kind: InputKind) -> list[Finding]:
    """Respell the codes of today's file that the plan knows under another spelling."""
    findings = []
    for column, noun in (("location", "location"), ("sku", "item")):
        unknown, unmatched = (
            store.run_text(
                f"SELECT DISTINCT {column} FROM {one} ANTI JOIN {other} USING ({column}) "
                f"WHERE {column} <> ''"
            )[column].to_list()
            for one, other in ((kind.table, "items"), ("items", kind.table))
        )
        respelled = known_spellings(unknown, unmatched)
        if column == "sku" and unknown and not respelled:
            # A report may write each item's name after its code. That is assumed only if the file
            # would otherwise name no item of the plan.
            matched = store.run_text(f"FROM {kind.table} SEMI JOIN items USING (sku) LIMIT 1")
            respelled = {} if matched.height else known_spellings(unknown, unmatched, _without_name)
        if respelled:
            store.run_text(
                f"UPDATE {kind.table} SET {column} = known "
                "FROM (SELECT unnest($written) AS written, unnest($known) AS known) "
                f"WHERE {column} = written",
                written=list(respelled),
                known=list(respelled.values()),
            )
        findings += respelling_notes(noun, respelled)
    return findings


def known_spellings(
    written: list[str], known: list[str], form: Callable[[str], str] = folded
) -> dict[str, str]:
    """Each written code's known one, where no other code on either side has the same form."""
    if not written:
        return {}
    theirs, ours = {form(code): code for code in written}, {folded(code): code for code in known}
    counts = Counter([*map(form, written), *map(folded, known)])
    return {theirs[one]: ours[one] for one in theirs.keys() & ours.keys() if counts[one] == 2}


def _without_name(text: str) -> str:
    return folded(leading_code(text))
