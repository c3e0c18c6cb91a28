"""The planner's report: one self-contained HTML page."""

from pathlib import Path

from tasks.present.report.content import gather
from tasks.present.report.page import render
from tasks.runtime.outputs import replacing
from warehouse.layout import REPORT_NAME
from warehouse.published import open_published


def write_report(folder: Path) -> Path:
    """Write the report into a folder of published tables, from those tables alone."""
    # Resolve the link once, so that a run that publishes meanwhile doesn't get this older report.
    version = folder.resolve() if folder.exists() else folder
    with open_published(version) as database:
        page = render(gather(database, version))
    with replacing(version / REPORT_NAME) as draft:
        draft.write_text(page, encoding="utf-8")
    return folder / REPORT_NAME
