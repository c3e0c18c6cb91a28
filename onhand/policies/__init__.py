"""Ordering policies: how to set an item's levels, and the service and stock that they give."""
