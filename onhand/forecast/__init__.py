"""Demand models: from an item's history to the distribution of its future demand."""
