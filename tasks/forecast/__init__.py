"""From demand per period to each item's law: categorise, fit, calibrate."""
