"""Words that qualify a header. Each pattern matches one word, in lower case and without accents."""

# These leave a header's meaning as it is.
NEUTRAL = r"total|our|the|of|in|de|del|du|di|do|da|der|des|van|pcs|stk|uds"
# These say that a stock is the one at the end of a report's period.
CLOSING = (
    r"closing|close|end|ending|final|finale|fin|current|actual|atual|actuel|attuale|aktuell\w*"
    r"|schluss|ende|eind|huidige|balance"
)
LOT = r"lot|batch|serial|charge|lote|lotto|partij|expiry|expiration"
# These show that a header with a period in it holds a rate or a span, and not a part of a date.
PER_PERIOD = (
    r"per|pro|por|par|avg|average|mean|last|previous|cover|(month|week|year|dai)ly|(month|week)s"
    r"|monatlich\w*|wochentlich\w*|monate|wochen|semanas|semaines|\w*(verbrauch|bedarf|absatz)"
)
