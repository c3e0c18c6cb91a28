"""The limits on size and precision that the policies share."""

MAX_PERIODS, MAX_STATES = 10_000, 2_000_000
TOO_LARGE = (
    f"this item is beyond the limits: review + lead_time may be at most {MAX_PERIODS:,} periods, "
    "and demand over that time must stay below 2^53 units"
)
#: The most states of a Markov chain that is solved exactly, when only one item is asked about.
ONE_ITEM_STATES = 20_000
#: The widest interval of probabilities at which the fuzzy (s, Q) method stops.
FUZZY_TOLERANCE = 0.1
