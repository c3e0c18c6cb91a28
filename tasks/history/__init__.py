"""From rows to demand per period, and its warnings."""
