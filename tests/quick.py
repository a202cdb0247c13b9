"""Run the package's quick tests with its oldest or its newest dependencies, on any system.

Each choice and each version of Python gets an environment of its own under .venv/.
"""

import argparse
import os
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
QUICK_TESTS = [
    "sirlib",  # the doctests
    "tests/model",
    "tests/limits",
    "tests/reading",
    "tests/checks/test_table.py",
    "tests/simulation/test_ensemble.py",
    "tests/test_cli.py",
    "tests/test_comparison.py",
    "tests/test_machine.py",
    "tests/test_numerics.py",
    "tests/test_plots.py",
]


def dependencies(choice: str) -> list[str]:
    """As arguments of `pip install`."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    if choice == "oldest":
        return [line.replace(">=", "==") for line in project["dependencies"]]
    return ["--upgrade", "--upgrade-strategy=eager", *project["dependencies"]]


def tools() -> list[str]:
    lines = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    return [line for line in lines if line.startswith(("pytest", "hypothesis"))]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("choice", choices=["oldest", "newest"], help="of the allowed versions")
    choice = parser.parse_args().choice
    folder = ROOT / ".venv" / f"{choice}-{sys.version_info.major}.{sys.version_info.minor}"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

    # pip need not compile every module, since Python compiles and keeps those that are imported.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

    def run(*arguments: str) -> int:
        return subprocess.run([python, "-m", *arguments], cwd=ROOT).returncode

    print(f"Python {sys.version} on {sys.platform}, in {folder.relative_to(ROOT)}", flush=True)
    venv.create(folder, with_pip=True, symlinks=os.name != "nt")
    # An older wheel is better than a newer source: numba has no new wheels for Intel Macs.
    install = ["pip", "install", "--quiet", "--prefer-binary", "--no-compile", "--editable", "."]
    if run(*install, *dependencies(choice), *tools()):
        sys.exit(f"pip could not install the {choice} dependencies for this Python")
    run("pip", "list", "--format=freeze")
    return run("pytest", "-q", "-n", "2", "--dist", "loadscope", *QUICK_TESTS)


if __name__ == "__main__":
    sys.exit(main())
