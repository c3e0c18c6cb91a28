"""Goods that expire: the waste to expect, and what a policy then gives in the long run."""
