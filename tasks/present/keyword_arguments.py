"""Reword a message for a caller of `plan_frame`, who gives keyword arguments and not flags."""

import re
from typing import Any, get_args

from schemas.settings import Settings

# A flag and the word after it, which may be its value, as in `--column lead_time="Lead time"`.
_FLAG_AND_NEXT_WORD = re.compile(
    r"""(?<![\w-])--(?P<flag>[a-z][a-z-]*[a-z])
    (?:[ ](?P<word>
        (?:[\w.]+=)?
        (?:'[^']*'|"[^"]*"|\w(?:[\w%-]|[.,](?=\w))*)
    ))?""",
    re.VERBOSE,
)


def flags_as_arguments(message: str) -> str:
    """`--date-format day-first` becomes `date_format='day-first'`, and `--decimal` `decimal`."""
    return _FLAG_AND_NEXT_WORD.sub(_as_argument, message)


def _as_argument(found: re.Match[str]) -> str:
    name, word = found["flag"].replace("-", "_"), found["word"]
    if name not in Settings.model_fields:
        return found[0]
    if word is None:
        return name
    ends_sentence = found.string.startswith(".", found.end())
    if not (_is_value(name, word) or (name.endswith("_column") and ends_sentence)):
        return f"{name} {word}"
    value = re.sub(r"""(["'])(.*?)\1""", r"\2", word)  # without the shell's quotes
    return f"{name}={value if value.isdecimal() else repr(value)}"


def _is_value(name: str, word: str) -> bool:
    """Whether the word after a flag is its value, and not the next word of the sentence."""
    choices = _choices(Settings.model_fields[name].annotation)
    is_placeholder = word.isupper()
    return word in {*choices, "none"} or is_placeholder or bool(re.search(r"""[\d='"]""", word))


def _choices(annotation: Any) -> set[str]:
    if isinstance(annotation, str):
        return {annotation}
    return {choice for part in get_args(annotation) for choice in _choices(part)}
