"""Inventory maths for whole-unit demand: what to hold, and the service that it really gives."""

import lazy_loader

# The public names are in __init__.pyi. Each loads on first use, as numba is slow to import.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
