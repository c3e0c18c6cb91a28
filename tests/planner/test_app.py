import html
import re
import shutil
import tarfile
from contextlib import contextmanager
from pathlib import Path

import httpx
import polars as pl
import pytest

from flows.cli import main
from tasks.present.app.publication import Publications
from tasks.present.app.server import running_app
from tasks.present.app.visit import address
from tests.planner.app import AWKWARD, SUPPLIER, publish_shop, publishing, recorded
from tests.planner.browser import (
    LAPTOP,
    PHONE,
    charts_drawn,
    check_looks,
    chromium,
    text_of,
    watched,
)
from tests.planner.conftest import steady
from tests.support import published_table
from warehouse.layout import Layout

pytestmark = pytest.mark.server
ORDER = address("/order", supplier=SUPPLIER)
PAGES = ("/orders", "/catalogue", "/catalogue?view=excess", "/what-if", "/scorecard", "/set-aside")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return publish_shop(tmp_path_factory.mktemp("shop"))


@pytest.fixture
def shop(original, tmp_path):
    return shutil.copytree(original, tmp_path / "onhand-data", symlinks=True)


@contextmanager
def client_of(warehouse, password=None):
    with (
        running_app(warehouse, "127.0.0.1", 0, password) as (own, _),
        httpx.Client(base_url=own, trust_env=False, timeout=300) as client,
    ):
        yield client


class Tab:
    """The order's page, as a browser's tab that has loaded it."""

    def __init__(self, client):
        self.client, self.text = client, client.get(ORDER).text
        hidden = re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', self.text)
        self.form = {name: html.unescape(value) for name, value in hidden}

    def post(self, action, headers=(), **fields):
        own = address(f"/order/{action}", supplier=SUPPLIER)
        return self.client.post(own, data=self.form | fields, headers=dict(headers))


def test_trying_the_proposed_quantities_gives_the_published_risks(original):
    publication = Publications(Layout(original)).newest()
    lines = pl.read_parquet(original / "published" / "order_proposals.parquet").sort("sku")
    tried = lines.select(
        "sku", "location", quantity="order_quantity", hold_until=pl.lit(None, pl.Date)
    )
    trial = publication.trial(lines["sku"].to_list())
    assert trial.risks(tried)["risk"].to_list() == pytest.approx(
        lines["risk_after_order"].to_list()
    )
    nothing = trial.risks(tried.with_columns(quantity=0))
    assert nothing["risk"].to_list() == pytest.approx(lines["risk"].to_list())
    # The saws can't run out, so an order only adds to them.
    ahead = trial.projection("SAW", "", 10)
    assert ahead["without_order"][0] == 900
    assert (ahead["with_order"] - ahead["without_order"])[-1] == pytest.approx(10)


def test_two_tabs_neither_overwrite_each_other_nor_place_an_order_twice(shop):
    with client_of(shop) as client:
        first, second = Tab(client), Tab(client)
        for bad in ("-1", "1.5", "nan", "", "1e99"):
            assert first.post("line", sku="NUT", quantity=bad).status_code == 400
        assert first.post("line", sku="SAW", quantity="1").status_code == 404
        assert first.post("line", sku="NUT", quantity="7").status_code == 200
        assert second.post("line", sku="NUT", quantity="9").status_code == 409
        assert second.post("place").status_code == 409
    with client_of(shop) as client:  # the draft has outlived the app
        first, second = Tab(client), Tab(client)
        assert first.post("place").status_code == 303
        assert second.post("place").status_code == 409
        assert second.post("line", sku="NUT", quantity="9").status_code == 409
        assert Tab(client).post("place").status_code == 400
        assert dict(recorded(shop)["sku", "quantity"].rows()) == {"BOLT": 48, "NUT": 7, AWKWARD: 11}
        # A placed line can be corrected, and keeps its order's number.
        assert Tab(client).post("line", sku="NUT", quantity="8").status_code == 200
        assert Tab(client).post("place").status_code == 303
        # A correction that is still a draft when new proposals count the line is no new order.
        assert Tab(client).post("line", sku="NUT", quantity="9").status_code == 200
        stale = Tab(client)
        publish_shop(shop.parent, plan=False)
        assert stale.post("line", sku="NUT", quantity="9", decided="1").status_code == 409
        assert "saved as a draft" not in Tab(client).text
    nuts = recorded(shop).filter(sku="NUT")
    assert nuts["quantity"].to_list() == [7, 8]
    assert nuts["line_id"].n_unique() == nuts["order_id"].n_unique() == 1


def test_other_sites_and_names_are_refused_and_a_password_is_checked(shop):
    with client_of(shop) as client:
        assert client.get("/", headers={"Host": "shop.example"}).status_code == 400
        for headers in ({"Origin": "http://shop.example"}, {"Sec-Fetch-Site": "same-site"}):
            assert Tab(client).post("place", headers).status_code == 403
    with client_of(shop, "sésame") as client:
        assert client.get("/").status_code == client.get("/", auth=("a", "b")).status_code == 401
        assert client.get("/", auth=("anyone", "sésame")).status_code == 200
    assert recorded(shop).is_empty()


def test_an_address_that_other_machines_reach_needs_a_password(capsys, monkeypatch):
    monkeypatch.delenv("ONHAND_APP_PASSWORD", raising=False)
    assert main(["app", "--host", "0.0.0.0"]) == 2
    assert "ONHAND_APP_PASSWORD" in capsys.readouterr().err


def test_the_catalogue_downloads_what_its_address_chooses(original):
    def codes(query):
        text = client.get(f"/catalogue?format=csv&{query}").content
        return pl.read_csv(text)["sku"].to_list()

    with client_of(original) as client:
        assert codes("sort=-on_hand") == ["SAW", f"'{AWKWARD}", "NUT", "BOLT"]
        assert codes("view=excess") == codes("supplier=Tools") == codes("q=saw+tool") == ["SAW"]
        assert codes("view=excess&least=1e6") == codes("q=%27%3B--") == []
        for bad in ("sort=1%3B", "least=much", "format=exe", "page=x"):
            assert client.get(f"/catalogue?{bad}").status_code == 400
        answer = html.unescape(client.get("/what-if?supplier=Tools&target=99%25").text)
        assert '[[rule]]\nwhere = { supplier = "Tools" }\ntarget = 0.99' in answer
        assert client.get("/what-if?curve=1").text.count("what-if?target=") == 5
        assert client.get("/what-if?target=much").status_code == 400
        assert client.get("/report").text.count("<template") == 4


def test_an_empty_warehouse_says_what_to_do_and_is_not_made(tmp_path):
    with client_of(tmp_path / "none") as client:
        assert all("onhand run demand.csv" in client.get(page).text for page in PAGES)
    assert not (tmp_path / "none").exists()


@pytest.mark.parametrize("number", [1, 2])
def test_every_page_shows_an_older_releases_warehouse(tmp_path, number):
    stored = Path(__file__).parents[1] / "operations" / "warehouses" / f"format-{number}.tar.xz"
    with tarfile.open(stored) as archive:
        archive.extractall(tmp_path, filter="data")
    with client_of(next(tmp_path.rglob("work.duckdb")).parent) as client:
        texts = "".join(client.get(page).raise_for_status().text for page in PAGES)
        for kind in ("item", "order"):
            for link in re.findall(rf'href="(/{kind}(?:\?[^"]*)?)"', texts)[:1]:
                client.get(html.unescape(link)).raise_for_status()
    assert "/item?sku=" in texts


def test_a_buyer_edits_holds_places_and_downloads_through_a_refresh(shop):
    def saved():
        page.wait_for_selector("#lines[aria-busy=false]")

    with running_app(shop, "127.0.0.1", 0) as (own, _), chromium() as browser:
        page = browser.new_page(viewport={"width": LAPTOP, "height": 800})
        page.set_default_timeout(120_000)
        faults, requests = watched(page)
        page.goto(own)
        page.locator("#orders").get_by_role("link", name=SUPPLIER).click()
        assert (text_of(page, "#value"), "Met" in text_of(page, "#minimum")) == ("150.00", True)
        bolts = page.locator("#lines tbody", has_text="BOLT")
        nuts = page.locator("#lines tbody", has_text="NUT")
        risk = nuts.locator("[data-part=risk]").inner_text()
        button = page.query_selector("button[form=place]")
        page.get_by_label("Quantity of BOLT").focus()
        page.keyboard.type("13")
        page.keyboard.press("Enter")
        saved()
        assert text_of(page, "#value") == "80.00"
        assert "20.00 short" in text_of(page, "#minimum")
        assert "80.00 20.00 short" in text_of(page, ".pinned")
        assert button.is_visible()  # a click on it is lost if a change replaces it
        assert "fits its pack and minimum is 24" in bolts.inner_text()
        page.get_by_label("Hold NUT until").fill("2027-02-01")
        page.get_by_label("Note on NUT").fill("<i>Stocktake</i>")
        page.keyboard.press("Enter")
        saved()
        assert nuts.locator("[data-part=risk]").inner_text().split() == ["100.0%", "was", risk]

        page.get_by_label("Quantity of BOLT").fill("36")
        publish_shop(shop.parent, bolts=30, plan=False)
        page.keyboard.press("Enter")
        page.wait_for_selector("#newer:visible")
        page.get_by_role("button", name="Place the order").click()
        page.wait_for_selector("main > .refusal")
        assert "nothing was placed" in text_of(page) and recorded(shop).is_empty()
        assert page.url == own + ORDER  # so that a reload places nothing
        assert "You changed this when the proposal was 48" in bolts.inner_text()
        page.get_by_role("button", name="Place the order").click()
        page.wait_for_selector("#progress:has-text('Placed')")
        with page.expect_download() as download:
            page.get_by_role("link", name="Download CSV").click()
        written = dict(pl.read_csv(download.value.path())["sku", "quantity"].rows())
        assert written.keys() == {"BOLT", f"'{AWKWARD}"} and written["BOLT"] == 36
        held = recorded(shop).filter(sku="NUT").row(0, named=True)
        assert (held["quantity"], str(held["hold_until"])) == (0, "2027-02-01")
        assert held["note"] == "<i>Stocktake</i>"

        page.set_viewport_size({"width": PHONE, "height": 800})
        check_looks(page)
        page.get_by_role("link", name=AWKWARD).click()
        page.wait_for_selector("#arithmetic")
        assert "<script>alert(1)</script>" in text_of(page, "h1")
        assert "On hand 30 + On order 5 = Stock position 35" in text_of(page, "#arithmetic")
        assert charts_drawn(page) == [True, True]
        check_looks(page)
        for path in PAGES:
            page.goto(own + path)
            check_looks(page)
    assert [fault for fault in faults if "409" not in fault] == []
    assert all(request.startswith(own) for request in requests)


@pytest.fixture(scope="module")
def chain(tmp_path_factory):
    """A shop that gets one item from a depot, and has another that is inactive."""
    folder = tmp_path_factory.mktemp("chain")
    sales = pl.read_csv(steady("OLD", "POT").encode()).with_columns(location=pl.lit("Shop"))
    items = "sku,location,active,supplied_from\nOLD,Shop,no,\nPOT,Shop,yes,Depot\n"
    with publishing(folder, as_of="2026-12-21") as bench:
        bench.plan(sales, items=items)
        bench.orders("sku,location,on_hand\nOLD,Shop,38\nPOT,Shop,10\nPOT,Depot,50\n")
    return folder / "onhand-data"


def test_a_centre_and_its_shipments_are_shown_in_the_app_and_the_report(chain):
    shipped = published_table(chain, "shipments")["quantity"].item()
    with client_of(chain) as client:
        assert "Place the shipment" in client.get("/order?centre=Depot&location=Shop").text
        assert "with its stores' stock" in client.get("/item?sku=POT&location=Depot").text
        answer = client.get("/what-if?target=99%25").text
        assert "POT at Depot" in answer and "– → –" not in answer
        report = client.get("/report").text
    assert shipped > 0 and f"<tr><th>POT<td><td>{shipped}</tbody>" in report
    assert "Depot <small>shipment for Shop</small>" in report


def test_an_inactive_items_risk_does_not_depend_on_a_centre_in_its_batch(chain):
    published = published_table(chain, "order_proposals").filter(sku="OLD")
    tried = published.select("sku", "location", quantity=0, hold_until=pl.lit(None, pl.Date))
    alone = Publications(Layout(chain)).newest().trial(["OLD"]).risks(tried)
    assert 0.1 < alone["risk"].item() == pytest.approx(published["risk_after_order"].item())
