"""Tell the planner that promotions are not listed ahead, and what listing them would save."""

from collections.abc import Iterator

import numpy as np

from onhand.forecast.events import informed_forecaster
from onhand.forecast.promotions import Promotions, has_unannounced
from onhand.registry import model_named
from schemas.settings import Settings
from tasks.forecast.learn import learned_model, read_sample
from tasks.forecast.model_inputs import known_history, with_all_promotions
from tasks.runtime.batch import Batch
from tasks.runtime.findings import Finding
from tasks.runtime.terms import terms_of
from warehouse.store import Store

_MOST_ITEMS = 300  # of the sample on which the saving is estimated
_RECENT_SHARE = 0.1  # of the history, over which it is estimated


def unannounced_promotions(store: Store, settings: Settings, periods: int) -> Iterator[Finding]:
    has_flags = store.has_rows("period_demand WHERE promotion_share > 0")
    if not (has_flags or store.has_rows("event_periods WHERE coalesce(factor, 2) > 1")):
        return
    sample = read_sample(store, periods, _MOST_ITEMS)
    if not has_unannounced(with_all_promotions(sample)).any():
        return
    message = (
        "Some items have had promotions, but none is listed ahead for them. Their levels allow for "
        "promotions that come without notice, as often as they recently have."
    )
    if model_named(settings.demand_model).learns_events:
        unknown, known = (_uncertainty(sample, settings, periods, told) for told in (None, "known"))
        if known < 0.99 * unknown:
            message += (
                f" Listing them in --events would save about {1 - known / unknown:.0%} of the "
                "safety stock (approximate; `onhand backtest --promotions known` measures it)."
            )
        else:
            message += " On recent periods, listing them in --events would have saved no stock."
    yield Finding("promotions are listed ahead", "note", message, 1)


def _uncertainty(sample: Batch, settings: Settings, periods: int, told: Promotions) -> float:
    """The sum of recent forecasts' standard deviations, to which safety stock is proportional."""
    origins = np.unique(np.linspace((1 - _RECENT_SHARE) * periods, periods - 1, 12).astype(int))
    origins = origins.clip(min=1).tolist()
    model = learned_model(settings.demand_model, sample, settings, [settings.target], origins, told)
    history, terms = known_history(sample, promotions=told), terms_of(sample.items, settings)
    forecast, items = informed_forecaster(model, history), np.arange(len(history))
    variances = [terms.horizon * forecast(at, items, terms).laws.variance for at in origins]
    return float(np.sqrt(variances).sum())
