"""Probability distributions of demand and of lead times."""
