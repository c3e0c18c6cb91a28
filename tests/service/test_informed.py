"""Events and the user's own forecast."""

import re
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

import onhand as library
from onhand.forecast.events import InformedHistory, OwnForecasts, informed_forecaster
from onhand.policies.terms import Terms
from onhand.registry import model_named
from tasks.forecast.laws import means_ahead
from tasks.forecast.uplifts import event_factor
from tests.support import MONDAY, weekly
from tests.workbench import workbench

USUAL = [8, 12, 9, 11, 10, 7, 13, 10] * 3


def informed(units, *, uplift=None, unstated=None, own=None):
    units = np.array(units, dtype=float)
    none = np.zeros((len(units), 0))
    events = [none if one is None else np.array(one, dtype=float) for one in (uplift, unstated)]
    rows = np.arange(len(units))
    return InformedHistory(units, uplift=events[0], unstated=events[1], own=own, rows=rows)


def own_of(expected, known_from=0):
    row, period = np.indices(expected.shape).reshape(2, -1)
    known = np.broadcast_to(known_from, expected.shape).ravel()
    return OwnForecasts(len(expected), row, period, known, expected.ravel())


def forecast_of(history, origin, model="moments"):
    terms = Terms.of(len(history), review=1, lead_time=1)
    forecaster = informed_forecaster(model_named(model), history)
    return forecaster(origin, np.arange(len(history)), terms)


@pytest.mark.parametrize("model", ["moments", "empirical"])
def test_past_events_stay_out_of_the_baseline_and_coming_ones_move_the_mean(model):
    uplift = np.ones((3, 29))
    uplift[:2, 24], uplift[0, 25], uplift[1, 25:] = (2, 0), 3, 0
    unstated = np.zeros((3, 25))
    unstated[2, 24] = 0.3
    history = informed([[*USUAL, 80], [*USUAL, 0], [*USUAL, 50]], uplift=uplift, unstated=unstated)
    found = forecast_of(history, 25, model)
    assert found.means.tolist() == [[30, 10], [0, 0], [10, 10]]
    assert found.laws.mean.tolist() == [20, 0, 10]
    assert found.effects["event"][0].tolist() == [3, 1]


def test_an_event_that_never_ends_is_divided_out():
    history = informed([[10] + [20] * 9], uplift=[[1] + [2] * 9])
    assert forecast_of(history, 10).laws.mean.item() == 10


@pytest.mark.parametrize("noise", [0.0, 0.4])
def test_a_forecast_gets_the_uncertainty_of_its_own_errors_and_keeps_its_promise(noise):
    random = np.random.default_rng(0)
    expected = 30 * random.lognormal(0, 0.5, (3_000, 62))
    demand = random.poisson(expected * random.lognormal(-(noise**2) / 2, noise, expected.shape))
    laws = forecast_of(informed(demand[:, :60], own=own_of(expected)), 60).laws
    assert laws.mean == pytest.approx(expected[:, 60:].mean(axis=1))
    level = library.plan(laws, target=0.95, review=1, lead_time=1, method="csl_classic")
    covered = np.mean(demand[:, 60:].sum(axis=1) <= level.order_up_to)
    assert covered == pytest.approx(level.csl.mean(), abs=0.02)


def test_only_versions_made_by_then_are_used_and_the_latest_wins():
    versions = OwnForecasts(
        1, *np.array([[0, 0, 0], [24, 24, 24], [20, 23, 25]]), np.array([5.0, 7, 9])
    )
    history = informed([[*USUAL, 0]], own=versions)
    assert forecast_of(history, 24).means.tolist() == [[7, 10]]


@pytest.mark.parametrize(
    ("text", "factor"),
    [("50 %", 1.5), ("-100%", 0), ("1,5", 1.5), ("3x", 3), ("0", 0), ("+0.2", 1.2), ("Cerrado", 0)],
)
def test_an_uplift_is_read_as_people_write_it(text, factor):
    assert event_factor(text, "Promotion") == factor


@pytest.mark.parametrize(
    ("text", "said"),
    [("0.3", r"\+30% or x0.3"), ("30", r"\+30% or x30"), ("-150%", "-100%"), ("lots", "such as")],
)
def test_an_unclear_uplift_is_not_guessed(text, said):
    with pytest.raises(ValueError, match=said):
        event_factor(text, None)


def test_events_and_forecasts_reach_the_items_that_they_name(onhand):
    histories = dict.fromkeys(("plain", "toy", "shut", "own"), USUAL) | {"was": [*USUAL[:-1], 80]}
    onhand.write("items.csv", "sku,Warengruppe\ntoy,Toys\nlaunch,\n")
    onhand.write(
        "events.csv",
        f"Von;Bis;Artikel;Warengruppe;Aktion;Uplift\n{week(23)};{week(23, 6)};was;;Flyer;\n"
        f"{week(24)};{week(25, 6)};;Toys;Fair;+50%\n{week(24)};{week(30)};shut;;Betriebsferien;\n"
        f"{week(24)};;absent;;;2\n",
    )
    days = [week(24, day) for day in range(14)]
    expected = [(sku, day, 3.0) for sku in ("own", "launch", "unknown") for day in days]
    onhand.write("plan.csv", pl.DataFrame(expected, ["sku", "date", "forecast"], orient="row"))
    files = "--items", "items.csv", "--events", "events.csv", "--forecast", "plan.csv"
    said = onhand(
        "run", onhand.write("d.csv", weekly(histories)), *files, "--demand-model", "empirical"
    ).text
    means = {"plain": 10, "was": 10, "toy": 15, "shut": 0, "own": 21, "launch": 21}
    assert onhand.by_sku("demand_profile", "distribution_mean") == pytest.approx(means)
    levels = onhand.by_sku("policy", "order_up_to")
    assert levels["shut"] == 0 < levels["plain"] < levels["toy"] < levels["own"] < levels["launch"]
    assert "No item matches 1 event, on line 5" in said
    assert "not planned: unknown" in said
    assert "no stock is planned" not in onhand("explain", "launch").text
    toy = onhand("explain", "toy").text
    assert "changed by promotions and closures (+50%)" in toy
    assert re.search(rf"{week(24)} 15 \d+ to \d+ -+o-+ event \+50%", toy)

    onhand.write("events.csv", f"start,end,uplift\n{date(2024, 3, 1)},{date(2024, 3, 2)},0.3\n")
    assert "events.csv, line 2: uplift can't be '0.3'" in onhand("run", *files, status=1).text
    assert onhand.by_sku("policy", "order_up_to") == levels


def week(number, day=0):
    return MONDAY + timedelta(weeks=number, days=day)


def test_events_and_forecasts_are_put_together_day_by_day(tmp_path):
    events = [f"shut,{week(24, day)},,Closed," for day in range(7)]
    events += [f"both,{week(24)},{week(24, 6)},{name},+50%" for name in ("Fair", "Flyer", "Flyer")]
    events += [f"halves,{week(24)},{week(24, 2)},,x2", f"halves,{week(24, 3)},{week(24, 6)},,x2"]
    days = [week(number, day) for number in (24, 25) for day in range(5)]
    rows = [("own", day, week(20), 2.0) for day in days]
    rows += [("own", day, week(23), 5.0) for day in days[3:5]]
    rows += [("revived", day, week(20), 2.0) for day in days]
    files = {
        "events": "\n".join(["sku,start,end,name,uplift", *events]),
        "forecast": pl.DataFrame(rows, ["sku", "date", "made_on", "forecast"], orient="row"),
    }
    histories = dict.fromkeys(("shut", "both", "halves", "own"), USUAL)
    histories |= dict.fromkeys(("revived", "gone"), [10] * 4 + [0] * 20)
    with workbench(tmp_path, demand_model="moments", comparison_targets="none") as bench:
        bench.plan(weekly(histories), **files)
        forecast, items = bench.table("forecast"), bench.table("items")
    found, later = (
        dict(forecast.filter(period_start=week(n))["sku", "mean"].rows()) for n in (24, 25)
    )
    expected = {"shut": 0, "both": 22.5, "halves": 20, "own": 16}
    assert {sku: found[sku] for sku in expected} == pytest.approx(expected)
    assert later["own"] == pytest.approx(10)
    assert not items.filter(sku="revived")["stopped"].item()


def test_a_passing_event_does_not_set_the_mean_of_later_periods():
    lists = pl.Series([[30.0] + [10.0] * 19, []], dtype=pl.List(pl.Float64))
    profile = pl.DataFrame({"distribution_mean": [20.0, 4.0], "coming_means": lists})
    assert means_ahead(profile)[:, -1].tolist() == [11, 4]
