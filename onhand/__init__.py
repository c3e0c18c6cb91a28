"""Inventory maths for whole-unit demand."""
