"""The (R, S) policy: every R periods, order up to S."""
