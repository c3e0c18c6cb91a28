"""Time one onhand command in this working tree and at a git revision, on the same libraries.

python -m benchmarks.side_by_side REVISION COMMAND [--setup COMMAND] [--repeats 2] [--limit RATIO]

For example: python -m benchmarks.side_by_side main backtest --setup "run sales.csv --review 2"

Each side has a warehouse of its own, which the setup command fills and which is restored before
every timed run. The sides take turns, and the fastest run of each counts, so a first run that
compiles kernels does not. REVISION may also be a folder that holds a checkout.
"""

import argparse
import shlex
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from benchmarks.timing import Cost, against, measure, print_header, print_row

_REPOSITORY = Path(__file__).parents[1]


def checkout(revision: str) -> Path:
    """The revision's files. They are kept in the virtual environment, so kernels compile once."""
    if Path(revision, "pyproject.toml").is_file():
        return Path(revision).absolute()
    git = ["git", "-C", str(_REPOSITORY)]
    found = subprocess.run(
        [*git, "rev-parse", "--verify", f"{revision}^{{commit}}"], capture_output=True, text=True
    )
    if found.returncode:
        sys.exit(f"This clone has no revision {revision}. Check the name, or fetch its history.")
    commit = found.stdout.strip()
    folder = Path(sys.prefix) / f"onhand-{commit}"
    if not folder.exists():
        archive = subprocess.check_output([*git, "archive", commit])
        draft = Path(tempfile.mkdtemp(dir=sys.prefix))
        subprocess.run(["tar", "-x", "-C", draft], input=archive, check=True)
        draft.rename(folder)
    return folder


def onhand_of(tree: Path) -> list[str]:
    """A command line that starts the `onhand` script which the tree's pyproject.toml declares."""
    project = tomllib.loads((tree / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    module, function = project["scripts"]["onhand"].split(":")
    script = f"import sys; from {module} import {function}; sys.exit({function}())"
    return ["env", f"PYTHONPATH={tree}", sys.executable, "-P", "-c", script]


def words_of(command: str) -> list[str]:
    """Names of files are made absolute, because the commands run in a temporary folder."""
    return [
        str(Path(word).absolute()) if Path(word).is_file() else word
        for word in shlex.split(command)
    ]


class Side:
    """One tree's onhand, with a working folder of its own."""

    def __init__(self, tree: Path, folder: Path, setup: list[str] | None) -> None:
        self._onhand, self._folder = onhand_of(tree), folder
        self._warehouse, self._saved = folder / "onhand-data", folder / "after-setup"
        self._warehouse.mkdir(parents=True)
        if setup:
            measure([*self._onhand, *setup], folder)
        self._warehouse.rename(self._saved)

    def time(self, command: list[str]) -> Cost:
        shutil.rmtree(self._warehouse, ignore_errors=True)
        shutil.copytree(self._saved, self._warehouse, symlinks=True)
        return measure([*self._onhand, *command], self._folder)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("revision")
    parser.add_argument("command", type=words_of, help="what follows `onhand`, as one argument")
    parser.add_argument("--setup", type=words_of, help="a command to run first, which is not timed")
    parser.add_argument("--repeats", type=int, default=2)
    parser.add_argument("--limit", type=float, help="say whether the ratio is within this")
    arguments = parser.parse_args()
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    trees = {"This tree": _REPOSITORY, arguments.revision: checkout(arguments.revision)}
    costs: dict[str, list[Cost]] = {name: [] for name in trees}
    with tempfile.TemporaryDirectory() as scratch:
        sides = {
            name: Side(tree, Path(scratch, str(number)), arguments.setup)
            for number, (name, tree) in enumerate(trees.items())
        }
        print_header("Code", "Seconds", "CPU seconds")
        for _ in range(arguments.repeats):
            for name, side in sides.items():
                costs[name].append(cost := side.time(arguments.command))
                print_row([name, cost.seconds, cost.cpu_seconds])
    ours, theirs = (min(runs, key=lambda cost: cost.seconds) for runs in costs.values())
    ratio = against(ours.seconds / theirs.seconds, arguments.limit)
    print(f"\nThis tree ÷ {arguments.revision}: {ratio}")
    if ours.compiled or theirs.compiled:
        print("That includes compiling kernels. Run it again.")


if __name__ == "__main__":
    main()
