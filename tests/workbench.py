"""The steps of the commands as plain functions, with no Prefect."""

from contextlib import contextmanager
from pathlib import Path

from schemas.settings import Settings
from tasks.backtest.optimise import replay_optimisation
from tasks.backtest.replay import prepare_backtest, replay_models
from tasks.ingest.load import load_inputs
from tasks.ingest.unload import take_back
from tasks.ordering.needs import find_needs
from tasks.ordering.order_plan import plan_ahead
from tasks.ordering.positions import load_stock
from tasks.ordering.proposals import judge_stock, propose_orders
from tasks.planning.changes import fingerprint, is_up_to_date, record_changes
from tasks.planning.optimise import optimise_levels
from tasks.planning.sequence import plan_stored_demand
from tasks.present.backtest_text import describe_backtest
from tasks.present.optimise_text import describe_optimisation
from tasks.publish import publish, record_end
from tasks.records.decision_file import record_file
from tasks.records.reconcile import keep_what_orders_saw
from tasks.records.scorecard import score_plans
from tasks.runtime.planned import require_plan
from tasks.runtime.step import Run
from warehouse.database import parquet_rows
from warehouse.layout import Layout
from warehouse.records import copy_decisions, open_records
from warehouse.runs import start_run
from warehouse.store import open_store


class Workbench:
    """A warehouse in one open transaction. Nothing is committed or published."""

    def __init__(self, folder, store, settings):
        self.folder, self.store, self.settings = folder, store, settings

    def plan(self, demand, *, scored=True, **files):
        """Each file is text, a data frame or a path, under the name of its kind.

        Scoring the earlier plans takes longer with each of them, so a long series may leave it out.
        """
        paths = {kind: self._write(kind, content) for kind, content in files.items()}
        run = self._run("run", **paths)
        plan_stored_demand(run, load_inputs(run, [self._write("demand", demand)], None, []))
        if scored:
            score_plans(run)
        run.facts["fingerprint"] = fingerprint(run)
        record_end(run, "published")
        return run

    def orders(self, stock, open_orders=None, **settings):
        run = self._run("orders", **settings)
        lines = None if open_orders is None else self._write("open_orders", open_orders)
        positions = load_stock(run, self._write("stock", stock), lines)
        proposed = propose_orders(run, find_needs(run, positions))
        judge_stock(run, proposed)
        plan_ahead(run, proposed)
        keep_what_orders_saw(run, positions.when.day)
        record_end(run, "published")
        return run

    def optimise(self, **goal):
        """Returns the summary, on one line."""
        run = self._run("optimise", **goal)
        optimise_levels(run, run.settings)
        return " ".join(describe_optimisation(run, run.settings, kept=False).split())

    def backtest(self, optimise=False, **settings):
        """Returns the summary, on one line."""
        run = self._run("backtest", **settings)
        setup = prepare_backtest(run, require_plan(run)["period"], [])
        replayed = replay_models(run, setup)
        if optimise:
            replayed = replay_optimisation(run, setup, replayed)
        return " ".join(describe_backtest(run, replayed).split())

    def decide(self, lines, **settings):
        name = self._write("decisions", lines)
        with open_records(self.store.layout) as records:
            decided, _ = record_file(records, self.store, name, Settings(**settings))
        copy_decisions(self.store)
        return decided

    def table(self, name):
        if draft := self.store.drafts.get(name):
            name = parquet_rows(draft.finish())
        return self.store.run_text(f"FROM {name} ORDER BY ALL")

    def findings(self):
        """The notes and warnings of the last plan."""
        return " ".join(self.table("validation_results")["message"].drop_nulls())

    def _run(self, command, **given):
        settings = Settings(**self.settings | given)
        run_id = start_run(self.store, command=command, settings=settings.model_dump_json())
        return Run(run_id, self.store, settings)

    def _write(self, name, content):
        if isinstance(content, Path):
            return str(content)
        path = self.folder / f"{name}.csv"
        path.write_text(content if isinstance(content, str) else content.write_csv(), "utf-8")
        return str(path)


@contextmanager
def workbench(folder, **settings):
    with open_store(Layout(folder / "warehouse"), wait=0, threads=1) as store:
        store.connection.begin()
        yield Workbench(folder, store, settings)
        store.connection.rollback()


def publish_plan(warehouse, files=(), items=None, unload=None, **settings):
    """A whole `onhand run`, or `onhand unload`, that commits and publishes."""
    settings = Settings(**settings)
    with open_store(Layout(warehouse), wait=0, threads=1) as store:
        command = "unload" if unload else "run"
        run_id = start_run(store, command=command, settings=settings.model_dump_json())
        run = Run(run_id, store, settings)
        store.connection.begin()
        loaded = take_back(run, unload) if unload else load_inputs(run, files, items, [])
        if unload or not is_up_to_date(run):
            compared, checked = plan_stored_demand(run, loaded)
            publish(run, compared, record_changes(run, checked), score_plans(run, checked))
