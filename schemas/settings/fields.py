"""What every group of settings is made of. A field is at once a flag and a config file key."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from schemas.units import parse_share, parse_target

READ_AS_SHARE = BeforeValidator(parse_share)
Share = Annotated[float, READ_AS_SHARE]
Target = Annotated[float, BeforeValidator(parse_target)]


class SettingsGroup(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        hide_input_in_errors=True,
    )


def setting(default: Any, description: str, metavar: str | None = None, **bounds: Any) -> Any:
    """Declare a setting with its `--help` text."""
    return Field(default, description=description, json_schema_extra={"metavar": metavar}, **bounds)
