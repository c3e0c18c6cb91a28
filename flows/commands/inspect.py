"""Show how a file would be read, and store nothing."""

import argparse
import tempfile
from pathlib import Path

from flows.options import add_settings, config_file, given_settings, input_name
from schemas.errors import RefusedDataError, UsageError
from schemas.inputs import KINDS
from schemas.settings import resolve_settings
from schemas.settings.loading import LoadSettings
from schemas.settings.reading import ReadSettings

EVERYDAY = ("column", "sheet", "date_format", "decimal")
_FIRST_ROWS = 200_000
_KINDS = {kind.name.replace("_", "-"): kind for kind in KINDS}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=input_name, help="a file or a PostgreSQL URL")
    parser.add_argument(
        "--kind", choices=list(_KINDS), help="what the file holds (default: guessed)"
    )
    parser.add_argument(
        "--whole", action="store_true", help=f"read more than the first {_FIRST_ROWS:,} rows"
    )
    add_settings(parser, {*ReadSettings.model_fields, *LoadSettings.model_fields} - {"overlap"})


def execute(arguments: argparse.Namespace) -> None:
    from tasks.ingest.formats import find_sources
    from tasks.ingest.inspection import inspect, not_yet_in
    from tasks.ingest.table.guess_kind import likeliest_kind
    from tasks.present.inspect_text import inspection_text

    settings = resolve_settings(given_settings(arguments), config_file(arguments))
    with tempfile.TemporaryDirectory() as scratch:
        source, *others = find_sources([arguments.file], Path(scratch))
        if others:
            raise UsageError(
                f"{arguments.file} matches {len(others) + 1} files. "
                f"Name one of them, such as {source.name}."
            )
        in_config = (kind for kind in KINDS if source.name in settings.files_of(kind))
        given = _KINDS.get(arguments.kind) or next(in_config, None)
        kind = given or likeliest_kind(source, settings)
        try:
            found = inspect(source, kind, settings, None if arguments.whole else _FIRST_ROWS)
        except RefusedDataError as error:
            guess = f" Its kind was guessed to be {kind.name.replace('_', '-')}; --kind sets it."
            raise RefusedDataError(f"{error}{'' if given else guess}") from None
    found.config = not_yet_in(found.config, resolve_settings({}, config_file(arguments)))
    print(inspection_text(source.name, found, is_guess=given is None))
    if found.refusal:
        raise found.refusal
