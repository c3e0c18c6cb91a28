"""A distribution centre that supplies stores: their levels, and the sharing of its stock."""
