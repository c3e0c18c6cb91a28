"""From laws to levels, measures and orders."""
