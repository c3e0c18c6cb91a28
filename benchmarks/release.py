"""Release 0.1, built from the git history, to run beside today's code on the same libraries."""

import subprocess
import sys
import tempfile
from pathlib import Path

COMMIT = "6511416"
_REPOSITORY = Path(__file__).parents[1]
_MAIN = "import sys; from flows.cli import main; sys.exit(main())"


def release_command() -> list[str]:
    """Its `onhand`. It is kept in the virtual environment, so its kernels compile only once."""
    folder = Path(sys.prefix) / f"onhand-{COMMIT}"
    if not folder.exists():
        archive = subprocess.run(["git", "archive", COMMIT], cwd=_REPOSITORY, capture_output=True)
        if archive.returncode:
            sys.exit(f"This needs a clone whose history has commit {COMMIT}: git fetch --unshallow")
        draft = Path(tempfile.mkdtemp(dir=sys.prefix))
        subprocess.run(["tar", "-x", "-C", draft], input=archive.stdout, check=True)
        draft.rename(folder)
    return ["env", f"PYTHONPATH={folder}", sys.executable, "-P", "-c", _MAIN]
