"""Earlier releases, taken from the repository's history and run on today's libraries."""

import io
import subprocess
import tarfile
from pathlib import Path

RELEASES = ("338ad2d", "ea68b2c")
"""The oldest first."""


def environment_of(commit, folder):
    """The variables under which `consortia` runs that commit's code. It needs a clone with its history."""
    command = ["git", "-C", str(Path(__file__).parents[2]), "archive", "--format=tar", f"{commit}:services"]
    with tarfile.open(fileobj=io.BytesIO(subprocess.check_output(command))) as archive:
        archive.extractall(folder / commit, filter="data")
    return {"PYTHONPATH": str(folder / commit)}
