"""Kernels that start as copies of one process, which has made the imports that they all need.

A chapter still has a process to itself, and is spared three seconds. The original runs this file.
"""

import gc
import io
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing.connection import Connection, Pipe
from typing import Any

import psutil
from jupyter_client.provisioning import LocalProvisioner

MODULES = "ipykernel.debugger matplotlib.pyplot myst_nb.ext.glue scipy.stats sirlib"
VARIABLES = {
    # ipykernel sets this too, but matplotlib reads it when it is imported.
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "PYDEVD_DISABLE_FILE_VALIDATION": "1",  # or the debugger, which is never used, prints a warning
}


class Copy(psutil.Process):
    """As much of `Popen` as Jupyter uses, for a process that is not our child."""

    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        with suppress(psutil.NoSuchProcess):
            if self.status() != psutil.STATUS_ZOMBIE:
                return None
        return 0

    wait = poll  # Jupyter waits only for a process that has ended


class Original:
    def __init__(self, connection: Connection) -> None:
        self.connection, self.lock = connection, threading.Lock()

    def copy(self, arguments: list[str], folder: str, environment: dict[str, str]) -> Copy:
        with self.lock:
            try:
                self.connection.send((arguments, folder, environment))
                return Copy(self.connection.recv())
            except (EOFError, ConnectionError) as error:
                raise RuntimeError("the process that starts the kernels has ended") from error


class Provisioner(LocalProvisioner):
    original: Original

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        arguments = cmd[cmd.index("-f") :]
        self.process = self.original.copy(arguments, options["cwd"], options["env"])
        self.pid = self.pgid = self.process.pid
        return self.connection_info


@contextmanager
def original(environment: dict[str, str]) -> Iterator[Original | None]:
    """None except on Linux: Windows cannot fork, and macOS's libraries do not survive it."""
    if sys.platform != "linux":
        yield None
        return
    ours, theirs = Pipe()
    command = sys.executable, __file__, str(theirs.fileno())
    options = {"env": VARIABLES | environment, "pass_fds": [theirs.fileno()]}
    # In a session of its own, an interrupt reaches it only as the closing of the pipe.
    with (
        subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True, **options),
        ours,
    ):
        theirs.close()
        yield Original(ours)


def _warm_up() -> None:
    """numba and matplotlib leave much of their loading until they are first used."""
    import numba
    from matplotlib.figure import Figure

    for name in MODULES.split():
        with suppress(Exception):  # an error is left for the chapters to meet and report
            import_module(name)
    numba.njit(lambda: 0)()
    (figure := Figure()).suptitle("$x$")
    for name in "png", "pdf":
        figure.savefig(io.BytesIO(), format=name)


def _serve(connection: Connection) -> tuple[list[str], str, dict[str, str]]:
    """Returns only in a copy, with its request. The original ends them all when the pipe closes."""
    copies = []
    with connection, suppress(EOFError, ConnectionError):
        while request := connection.recv():
            if not (pid := os.fork()):
                return request
            copies.append(pid)
            connection.send(pid)
    for pid in copies:  # none has been waited for, so no other process can have its number
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)
    sys.exit()


def _main() -> None:
    del sys.path[0]  # this folder
    gc.disable()
    from ipykernel.kernelapp import launch_new_instance

    _warm_up()
    gc.freeze()  # so that no copy searches these objects for garbage
    gc.enable()
    arguments, folder, environment = _serve(Connection(int(sys.argv[1])))
    os.setsid()
    os.chdir(folder)
    os.environ.update(environment)
    launch_new_instance(arguments, parent_handle=os.getppid())


if __name__ == "__main__":
    _main()
