"""Smoothed rates and sizes of sales, with a variance calibrated on the catalogue's own past."""

from collections.abc import Iterable, Iterator

from onhand._compiler import Floats, Ints
from onhand.forecast.kernels.tracking import Evidence
from onhand.forecast.model import DemandModel, Forecast, Forecaster, History
from onhand.forecast.smoothing.calibration import Calibration, Calibrator
from onhand.forecast.smoothing.estimates import Tracker
from onhand.policies.terms import Terms


class Smoothing(DemandModel):
    learns = depends_on_terms = depends_on_target = True
    explanation = "This model weighs recent periods more, and allows for its own error."

    def __init__(self) -> None:
        self._calibrations: dict[int, Calibration] = {}

    def learn(self, sample: History, terms: Terms, targets: Floats, origins: Iterable[int]) -> None:
        calibrator = Calibrator(
            sample.units,
            review=terms.check_every,
            lead_time=terms.lead_time,
            targets=targets,
            measure=terms.measure,
            # Under continuous review every cycle ends with low stock. Its CSL gains nothing from
            # rounding up, so the variance is never reduced.
            may_narrow=not (terms.policy.continuous and terms.measure == "csl"),
        )
        self._calibrations = {origin: calibrator.before(origin) for origin in origins}

    def warnings(self) -> Iterator[str]:
        if targets := self._calibrations[max(self._calibrations)].at_bound:
            asked = ", ".join(f"{target * 100:.4g}%" for target in targets)
            yield (
                "The calibration stopped at its bound: even with the largest variance allowed, "
                f"recent cycles would have missed {asked}. Expect less service than is published."
            )

    def forecaster(self, history: History) -> Forecaster:
        tracker = Tracker(history.units)

        def forecast(origin: int, items: Ints, terms: Terms) -> Forecast:
            evidence = Evidence(*(column[items] for column in tracker.before(origin)))
            calibration = self._calibrations[origin]
            return Forecast(
                calibration.laws(evidence, terms.horizon, terms.target),
                {"variance_factor": calibration.variance_factor(terms.target)},
            )

        return forecast
