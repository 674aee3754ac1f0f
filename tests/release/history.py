"""The release, as git remembers it."""

import subprocess
from pathlib import Path

RELEASE = "7c2d202"
ROOT = Path(__file__).parents[2]
GIT = ("git", "-C", ROOT)


def has_history():
    """Whether the release is here. A source archive and a shallow clone lack it."""
    try:
        return subprocess.run([*GIT, "cat-file", "-e", RELEASE], capture_output=True).returncode == 0
    except FileNotFoundError:
        return False


def check_out(folder, *paths):
    """Write the release's files, or only those under some paths, into a folder."""
    archive = subprocess.run([*GIT, "archive", RELEASE, *paths], check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
