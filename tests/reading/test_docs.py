import re

from schemas.inputs import ITEM_FILE, STOCK_FILE
from tests.support import REPOSITORY


def test_every_example_in_the_manual_is_read_in_full(reader):
    page = (REPOSITORY / "docs" / "input-files.md").read_text(encoding="utf-8")
    *demand, items, stock = re.findall(r"```csv\n(.*?)```", page, re.DOTALL)
    assert len(demand) == 5
    for example in demand:
        totals = reader(example).values.select("sku", "quantity").group_by("sku").sum()
        assert dict(totals.rows()) == {"00123": 4, "85123A": 12}, example
    assert reader(items, ITEM_FILE)["lead_time_unit"] == ["day", "week"]
    assert reader(stock, STOCK_FILE)["on_hand"] == [4, 0]
