"""From files to stored rows.

`formats` opens a file as cells, `table` finds the table in them, `values` gives each column its
type, and `meaning` decides what each row stands for. `validate` then checks the rows, and `load`
stores them.
"""
