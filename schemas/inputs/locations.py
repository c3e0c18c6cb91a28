"""The locations file: which locations are supplied from a distribution centre."""

from dataclasses import replace

from schemas.inputs.declaration import HEADERS, InputKind, column_maker
from schemas.inputs.items import LEAD_TIME, REVIEW, SUPPLIED_FROM
from schemas.inputs.keys import ANY_CODE, LOCATION

_column = column_maker("locations")
_HEADERS = HEADERS["locations"]

LOCATIONS_FILE = InputKind(
    name="locations",
    help="which centre supplies each store (supplied_from), with its lead_time and review",
    use="latest",
    table="location_rows",
    columns=(
        replace(LOCATION, required=True, fallback_headers=ANY_CODE),
        replace(
            SUPPLIED_FROM,
            required=True,
            may_be_blank=True,
            fallback_headers=_HEADERS["supplied_from_fallback"],
        ),
        LEAD_TIME,
        REVIEW,
        _column(
            "sells",
            "flag",
            "Whether the demand rows of a centre are sales to its own customers. If not, they are "
            "its issues to the stores.",
        ),
    ),
    unique=("location",),
    noun="location",
)
