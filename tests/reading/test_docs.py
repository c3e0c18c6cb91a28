import re

from schemas.inputs import ITEM_FILE, STOCK_FILE
from schemas.settings import resolve_settings
from tasks.present.vocabulary_page import vocabulary_page
from tests.support import REPOSITORY

PAGE = (REPOSITORY / "docs/reference/input-files.md").read_text(encoding="utf-8")


def test_every_example_in_the_manual_is_read_in_full(reader):
    demand, items, stock = re.findall(r"```csv\n(.*?)```", PAGE, re.DOTALL)
    totals = reader(demand).values.select("sku", "quantity").group_by("sku").sum()
    assert dict(totals.rows()) == {"00123": 4, "85123A": 12}
    assert reader(items, ITEM_FILE)["lead_time_unit"] == ["day", "week"]
    assert reader(stock, STOCK_FILE)["on_hand"] == [4, 0]


def test_the_manuals_config_lines_work(reader, tmp_path):
    config = tmp_path / "onhand.toml"
    config.write_text(re.search(r"```toml\n(.*?)```", PAGE, re.DOTALL)[1])
    column = resolve_settings({}, config).column
    read = reader("Our ref,Site,Shelf,Floor\nA,N,1,2", STOCK_FILE, column=column)
    assert read.values.select("sku", "location", "on_hand").rows() == [("A", None, 3)]


def test_the_vocabulary_page_is_current():
    written = (REPOSITORY / "docs/reference/vocabulary.md").read_text(encoding="utf-8")
    assert written == vocabulary_page(), "run: make dictionary"
