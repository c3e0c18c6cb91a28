"""The compiled loops for goods that expire. Nothing else compiles them."""
