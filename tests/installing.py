"""Building the package, and installing it where nothing else of the project can be found."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def run(*command, cwd):
    dropped = "PYTHONPATH", "PYTHONDONTWRITEBYTECODE"
    environment = {name: value for name, value in os.environ.items() if name not in dropped}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build(folder):
    """The sdist, and the wheel that is made from it."""
    run(sys.executable, "-m", "build", "--outdir", folder, cwd=ROOT)
    return next(folder.glob("*.tar.gz")), next(folder.glob("*.whl"))


def install(folder, *arguments):
    """Make a new environment, and return the folder of its programs."""
    run(sys.executable, "-m", "venv", "env", cwd=folder)
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    # Most modules are never imported, and Python compiles and keeps those that are.
    run(programs / "pip", "install", "--quiet", "--no-compile", *arguments, cwd=folder)
    return programs
