"""Turn each item's demand distribution into stock levels and service measures, and check them."""
