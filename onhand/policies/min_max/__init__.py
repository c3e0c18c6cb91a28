"""The min-max policy: every R periods, at or below s, order whole packs up to S."""
