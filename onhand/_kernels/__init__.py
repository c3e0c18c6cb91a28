"""Compiled inner loops. They trust their arguments: the public functions check them."""
