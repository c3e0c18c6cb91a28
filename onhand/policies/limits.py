"""The limits on size and precision that the policies share."""

MAX_PERIODS, MAX_STATES = 10_000, 2_000_000
TOO_LARGE = (
    f"this item is beyond the limits: review + lead_time may be at most {MAX_PERIODS:,} periods, "
    "and demand over that time must stay below 2^53 units"
)
#: The largest Markov chain, in states, that the one-item functions solve exactly by default.
ONE_ITEM_STATES = 20_000
#: The fuzzy (s, Q) method stops once every interval of probabilities is narrower than this.
FUZZY_TOLERANCE = 0.1
