"""Each command is a module of its name, with `configure(parser)` and `execute(arguments)`.

A module may list in `EVERYDAY` further settings that its `--help` shows. All the modules are
imported to build the parser, so each keeps its slow imports inside `execute`.
"""
