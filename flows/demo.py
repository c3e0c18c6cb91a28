"""The flow behind `onhand demo`."""

from pathlib import Path

from prefect import flow

from flows.backtest import backtest
from flows.refresh import refresh
from schemas.errors import OnhandError, UsageError
from tasks.ingest.demo import write_demo_files
from tasks.present.terminal import labelled, shown
from warehouse.layout import REPORT_NAME, Layout

_SETTINGS = {"title": "Demo: synthetic data, not real demand", "review": 2, "lead_time": 1}


@flow(name="onhand-demo", persist_result=False)
def demo(warehouse: str) -> str:
    """Make a synthetic catalogue inside the warehouse folder, plan it and backtest it."""
    inputs = Path(warehouse) / "demo-files"
    if Layout(Path(warehouse)).working_file.exists() and not inputs.exists():
        raise UsageError(
            f"{warehouse} holds your own data, and the demo would mix with it. "
            "Name another folder with --warehouse."
        )
    try:
        demand, items = write_demo_files(inputs)
    except OSError as error:
        raise OnhandError(
            f"{inputs} can't be written: {error.strerror}. Name another folder with --warehouse."
        ) from None
    planned = refresh([str(demand)], str(items), warehouse, settings=_SETTINGS)
    replayed = backtest(warehouse)
    report = shown(Layout(Path(warehouse)).published / REPORT_NAME)
    return "\n\n".join([planned, replayed, labelled([("Report", f"Open {report} in a browser.")])])
