"""The page of combinations, which `make dictionary` writes to docs/reference/combinations.md."""

from tasks.runtime.combinations import COMBINATIONS

_INTRODUCTION = """\
# Which features combine

Made by `make dictionary` from the table that the commands check.
Features combine unless they are listed here.
"""
_SECTIONS = {
    "refused": ("Refused", "The command stops with exit status 2, and changes nothing.", "With"),
    "warned": ("Allowed, with a warning", "The plan is published, and says so.", "With"),
    "needs": ("No effect alone", "The plan is published, with a warning.", "Needs"),
}


def combinations_page() -> str:
    sections = [_INTRODUCTION]
    for outcome, (title, meaning, link) in _SECTIONS.items():
        rows = [
            f"| {line.feature.name} | {line.other.name} | {line.advice} |\n"
            for line in COMBINATIONS
            if line.outcome == outcome
        ]
        head = f"| Feature | {link} | Why, and what to do |\n|---|---|---|\n"
        sections.append(f"## {title}\n\n{meaning}\n\n{head}{''.join(rows)}")
    return "\n".join(sections)


if __name__ == "__main__":
    print(combinations_page(), end="")
