"""One module a command, named after it, with `configure(parser)` and `execute(arguments)`.

All are imported for `--help`, so each keeps its slow imports inside `execute`.
"""
