"""Any sequence of loads, corrections and unloads publishes what its final files would."""

import shutil
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import polars as pl
import pytest

from tests.support import MONDAY, assert_same_results
from tests.workbench import publish_plan

SKUS = [f"P{number}" for number in range(1, 8)]
KEY = ["sku", "location", "date"]
# Building the new warehouse is half of the cost. Set this to 1 to find the change that fails.
CHANGES_PER_COMPARISON = 3


@dataclass
class Version:
    """A file's content, and its place in the order of loading."""

    rows: pl.DataFrame
    loaded: int
    replaces: "Version | None" = None


class Business:
    """Writes the files that a business would, and knows which of them should count.

    Each of `CHANGES` returns the arguments of the run that follows it.
    """

    def __init__(self, folder, seed, *, days_apart, untidy):
        self.folder, self.random = folder, np.random.default_rng(seed)
        self.days_apart, self.untidy = days_apart, untidy
        self.skus, self.first_day, self.end_day = list(SKUS), 0, 84
        self.files, self.count = {}, 0
        self.books = self._sales(0, self.end_day)

    def first_export(self):
        return self._give(self.books)

    def next_week(self):
        return self._give(self._extend(7 if self.days_apart == 7 else self.random.integers(3, 12)))

    def new_item(self):
        """Its code sorts first, so every other item's number changes."""
        self.skus.append(f"A{self.count}")
        return self.next_week()

    def earlier_history(self):
        """Every period's number changes."""
        self.first_day -= 14
        return self._give(self._sales(self.first_day, self.first_day + 14))

    def overlapping_export(self):
        """The last five weeks again, from books in which some lines have been deleted."""
        self._extend(7)
        self.books = self._some(self.books, 0.95)
        return self._give(self.books.filter(pl.col("date") >= _day(self.end_day - 35)))

    def corrections(self):
        return self._give(self._some(self.books, 0.03).with_columns(pl.col("quantity") + 5))

    def changed_file(self):
        """It loses an item and some lines, and other lines get new quantities."""
        name = self.random.choice(self._demand_files())
        rows = self.files[name].rows
        kept = self._some(rows.filter(pl.col("sku") != self.random.choice(rows["sku"])), 0.9)
        added = self.random.poisson(0.3, kept.height) + 1
        return self._give(kept.with_columns(pl.col("quantity") + added), name)

    def item_file(self):
        """It lists an item that never sold, and may replace one item by another."""
        old, new = self.random.choice(SKUS, 2, replace=False)
        skus = [*self.random.permutation(SKUS)[:5], f"B{self.count}"]
        items = pl.DataFrame(
            {
                "sku": skus,
                "lead_time": self.random.integers(0, 3, len(skus)),
                "unit_cost": self.random.integers(1, 50, len(skus)),
                "replaced_by": [str(new) if self.untidy and sku == old else None for sku in skus],
            }
        )
        self._give(items, "items.csv")
        return {"items": str(self.folder / "items.csv")}

    def unload(self):
        """Take back any file, so long as the first export stays."""
        names = [name for name, file in self.files.items() if name != "1.csv" or file.replaces]
        if not names:
            return self.corrections()
        name = str(self.random.choice(names))
        if earlier := self.files.pop(name).replaces:
            self.files[name] = earlier
            earlier.rows.write_csv(self.folder / name)
        return {"unload": name}

    def final_files(self):
        """The arguments that load every file that counts, in the order in which it was loaded."""
        items = str(self.folder / "items.csv") if "items.csv" in self.files else None
        return {"files": [str(self.folder / name) for name in self._demand_files()], "items": items}

    def _demand_files(self):
        return sorted(self.files.keys() - {"items.csv"}, key=lambda name: self.files[name].loaded)

    def _give(self, rows, name=None):
        self.count += 1
        name = name or f"{self.count}.csv"
        last = self.files.get(name)
        # A warehouse keeps only one earlier version of a file.
        self.files[name] = Version(rows, self.count, last and Version(last.rows, last.loaded))
        rows.write_csv(self.folder / name)
        return {"files": [str(self.folder / name)]}

    def _extend(self, days):
        rows = self._sales(self.end_day, self.end_day + days)
        self.end_day += days
        self.books = pl.concat([self.books, rows])
        return rows

    def _sales(self, start, stop):
        days = [_day(number) for number in range(start, stop, self.days_apart)]
        keys = [(sku, place, day) for sku in self.skus for place in ("N", "S") for day in days]
        rows = self._some(pl.DataFrame(keys, KEY, orient="row"), 0.7)
        quantity = self.random.poisson(2, rows.height) + 1.0
        if not self.untidy:
            return rows.with_columns(quantity=quantity)
        # Returns, fractions, stock-outs and promotions each move demand between rows or periods.
        draw = self.random.random((4, rows.height))
        return rows.with_columns(
            quantity=np.where(draw[0] < 0.04, -quantity, quantity + 0.5 * (draw[1] < 0.1)),
            in_stock=draw[2] > 0.04,
            promotion=draw[3] < 0.05,
        )

    def _some(self, rows, share):
        return rows.filter(self.random.permutation(rows.height) < share * rows.height)


CHANGES = (
    Business.next_week,
    Business.new_item,
    Business.earlier_history,
    Business.overlapping_export,
    Business.corrections,
    Business.changed_file,
    Business.item_file,
    Business.unload,
    Business.unload,
)


def _day(number):
    return MONDAY + timedelta(days=int(number))


@pytest.mark.parametrize(
    ("seed", "days_apart", "untidy"), [(0, 7, False), (1, 1, True)], ids=["weekly", "daily"]
)
def test_the_tables_equal_those_of_a_new_warehouse(tmp_path, seed, days_apart, untidy):
    business = Business(tmp_path, seed, days_apart=days_apart, untidy=untidy)
    kept, new = tmp_path / "kept", tmp_path / "new"
    # The settings of an earlier run must leave no trace either.
    publish_plan(kept, **business.first_export(), period="week", target=0.8, review=2)
    for changes in business.random.permutation(CHANGES).reshape(-1, CHANGES_PER_COMPARISON):
        for change in changes:
            print(change.__name__)  # pytest shows the sequence if the test fails
            publish_plan(kept, **change(business), period="week")
        publish_plan(new, **business.final_files(), period="week")
        assert_same_results(kept, new)
        shutil.rmtree(new)
