"""The stock of items, and how it changes from one period to the next."""
