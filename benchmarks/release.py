"""Today's package and a release from the git history, each doing jobs in a process of its own."""

import contextlib
import functools
import os
import shutil
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

COMMIT = "88df0c5"
ROOT = Path(__file__).parents[1].resolve()


@contextlib.contextmanager
def _worker(package_in: Path, folder: str) -> Iterator[Callable[[str], None]]:
    """A function that has the job of this name done, and waits for it."""
    environment = os.environ | {"PYTHONPATH": str(package_in), "PYTHONUTF8": "1"}
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen([sys.executable, __file__], env=environment, cwd=folder, **options) as it:

        def do(job: str) -> None:
            print(job, file=it.stdin, flush=True)
            if not it.stdout.readline().startswith(str(package_in / "sirlib")):
                raise RuntimeError(f"the package in {package_in} did not do the job {job!r}")

        yield do


@contextlib.contextmanager
def both_versions() -> Iterator[tuple[Callable[[str], None], Callable[[str], None]]]:
    with TemporaryDirectory() as folder:
        archive, old = Path(folder, "old.zip"), Path(folder, COMMIT)
        subprocess.run(["git", "archive", "-o", archive, COMMIT, "sirlib"], cwd=ROOT, check=True)
        shutil.unpack_archive(archive, old)
        with _worker(ROOT, folder) as today, _worker(old, folder) as then:
            yield today, then


if __name__ == "__main__":
    import jobs

    if sys.platform == "linux":  # the cores of a shared machine differ in speed
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    warnings.simplefilter("ignore")
    made = functools.lru_cache(1)(lambda name: jobs.AGAINST_RELEASE[name][0]())
    for line in sys.stdin:
        made(line.strip())()
        print(jobs.sl.__file__, flush=True)
