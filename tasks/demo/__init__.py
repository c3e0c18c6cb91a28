"""The synthetic files of `onhand demo`: a shop, with a depot's range and goods that expire."""
