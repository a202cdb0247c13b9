"""Print the package's dependencies, each pinned to the oldest version that it allows."""

import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    print(*(name.replace(">=", "==") for name in project["project"]["dependencies"]), sep="\n")
