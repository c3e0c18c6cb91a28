"""The flow behind `onhand demo`."""

import re
import shlex
import shutil
import sys
from pathlib import Path

from prefect import flow

from flows.backtest import backtest
from flows.orders import orders
from flows.refresh import refresh
from schemas.errors import OnhandError, UsageError
from schemas.inputs import FRESH_KINDS
from schemas.settings import resolve_settings
from tasks.demo.shop import write_demo_files
from tasks.present.backtest_text import backtest_in_brief
from tasks.present.terminal import labelled, shown
from warehouse.layout import REPORT_NAME, Layout

# The notes on how the demo's own files were read are left out of its output.
_NOTES = re.compile(r"^Note .*\n(?: .*\n)*", re.MULTILINE)


@flow(name="onhand-demo", persist_result=False)
def demo(warehouse: str) -> str:
    """Make a synthetic shop's files in the warehouse folder, then plan, backtest and order."""
    folder = Path(warehouse)
    inputs, layout = folder / "demo-files", Layout(folder)
    if layout.working_file.exists() and not inputs.exists():
        raise UsageError(
            f"{warehouse} holds your own data, and the demo would mix with it. "
            "Name another folder with --warehouse."
        )
    try:
        demand, config = write_demo_files(inputs)
    except OSError as error:
        raise OnhandError(
            f"{inputs} can't be written: {error.strerror}. Name another folder with --warehouse."
        ) from None
    settings = resolve_settings(config=config)
    stock, open_orders = settings.files_of(*FRESH_KINDS)
    no_orders = {kind.name: None for kind in FRESH_KINDS}
    planned = refresh([str(demand)], None, warehouse, str(config), no_orders)
    backtest(warehouse)
    ordered = orders(stock, str(folder / "orders.xlsx"), warehouse, settings, open_orders)
    report = f"Open {shown(layout.published / REPORT_NAME)} in a browser."
    command = shlex.join([_program(), "app", "--warehouse", shown(folder)])
    # The command is not wrapped, so that it can be copied.
    last = labelled([("Report", report), ("App", "To review and place these orders, run:")])
    replayed = backtest_in_brief(layout.published, settings.demand_model)
    return _NOTES.sub("", "\n\n".join([planned, ordered, replayed, last, f"  {command}"]))


def _program() -> str:
    """How to start onhand from the user's shell. After `make demo` it is not on the PATH."""
    installed = Path(sys.executable).with_name("onhand")
    return "onhand" if shutil.which("onhand") or not installed.exists() else shown(installed)
