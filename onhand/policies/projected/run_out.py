"""The chance that an item runs out, and when it is likely to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from onhand._compiler import Bools, Floats
from onhand.laws.catalogue import Laws
from onhand.policies.expiry.screening import expires_in_order
from onhand.policies.projected.kernel_inputs import (
    CATALOGUE_CELLS,
    coming_of,
    pipeline_of,
    within_limits,
)
from onhand.policies.projected.kernels.run_out import run_outs
from onhand.policies.terms import Terms
from onhand.stock.state import Stock


class RunOut(NamedTuple):
    """The outlook if nothing more is ordered. It is NaN for an item beyond the limits on size."""

    risk: Floats  # the chance of a shortage before an order at the next review could arrive
    # The first period, counted from 0, by whose end a shortage is as likely as not. NaN if there is
    # none.
    period: Floats
    exact: Bools


def run_out(coming: Sequence[Laws], stock: Stock, terms: Terms, within: int) -> RunOut:
    """When each item runs out, if deliveries arrive when due. It looks `within` periods ahead."""
    results = np.full((len(stock), 3), np.nan)
    if len(stock):
        laws = coming_of(coming)
        items = within_limits(laws, terms)
        results[items] = run_outs(laws, pipeline_of(stock, terms), items, within, CATALOGUE_CELLS)
    risk, period, exact = results.T.copy()
    return RunOut(risk.clip(0, 1).round(10), period, (exact == 1) & expires_in_order(stock, terms))
