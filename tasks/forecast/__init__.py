"""From demand per period to each item's forecast: categorise, fit and calibrate."""
