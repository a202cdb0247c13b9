"""Machines unlike this one: small, shared, read-only or without a compiler."""

import contextlib
import os
import runpy
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import psutil
import pytest
from models import sir

import sirlib as sl
from sirlib import _machine as machine
from sirlib.simulation.graph import job as graph_job

MODEL = "import sirlib as sl; m = sl.SIR(sl.Poisson(5), infection_rate=1, recovery_rate=1)\n"


@pytest.fixture
def limits(tmp_path, monkeypatch):
    def forget():
        machine.memory_size.cache_clear()
        machine._core_quota.cache_clear()

    def set_up(groups, files):
        named = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
        for name, text in {"proc/self/cgroup": groups, **named}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(machine, "_ROOT", tmp_path)
    monkeypatch.setattr(psutil.Process, "cpu_affinity", lambda _: range(64), raising=False)
    forget()
    yield set_up
    forget()


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        ("0::/", {"memory.max": 10**9, "cpu.max": "250000 100000"}),
        (
            "0::/jobs/17/step",
            {"jobs/17/step/memory.max": "max", "jobs/17/memory.max": 10**9, "memory.max": 2 * 10**9}
            | {"jobs/17/step/cpu.max": "max 100000", "jobs/cpu.max": "300000 100000"},
        ),
        (
            "5:memory:/seen/from/the/host\n3:cpu,cpuacct:/job\n1:name=systemd:/",
            {"memory/memory.limit_in_bytes": 10**9}
            | {"cpu,cpuacct/cpu.cfs_quota_us": -1, "cpu,cpuacct/cpu.cfs_period_us": 100}
            | {"cpu,cpuacct/job/cpu.cfs_quota_us": 300, "cpu,cpuacct/job/cpu.cfs_period_us": 100},
        ),
    ],
    ids=["version 2", "nested", "version 1"],
)
def test_the_tightest_control_group_counts(limits, groups, files):
    limits(groups, files)
    assert (machine.memory_size(), machine.available_cores()) == (10**9, 3)


def test_a_system_with_no_sysconf_groups_or_affinity(limits, monkeypatch):
    cores = psutil.cpu_count()
    monkeypatch.setattr(psutil, "cpu_count", lambda: cores)
    monkeypatch.delattr(os, "sysconf", raising=False)
    monkeypatch.delattr(psutil.Process, "cpu_affinity")
    assert machine.available_cores() == cores
    with pytest.raises(ValueError, match="GB of memory"):
        sl.simulate(sir(), 100, runs=10**12)


@pytest.fixture(params=["-v", "-d"])
def ulimit(request):
    """Sets a real limit on this process, so many bytes above what it is using."""
    if sys.platform != "linux":
        pytest.skip("only Linux enforces these limits")
    import resource

    kinds = {"-v": (resource.RLIMIT_AS, "vms"), "-d": (resource.RLIMIT_DATA, "data")}
    kind, usage = kinds[request.param]
    before = resource.getrlimit(kind)
    sl.simulate(sir(), 10**4, method="graph", runs=2, transmissions=True)  # compile with no limit

    @contextlib.contextmanager
    def leaving(room):
        used = getattr(psutil.Process().memory_info(), usage)
        resource.setrlimit(kind, (used + int(room), before[1]))
        try:
            yield f"ulimit {request.param}"
        finally:
            resource.setrlimit(kind, before)

    return leaving


def test_a_job_that_fits_the_ulimit_but_not_what_it_leaves_is_refused(ulimit):
    with ulimit(2e8) as name:
        with pytest.raises(ValueError, match=f"226 MB of memory, and .*{name} .* leaves"):
            sl.simulate(sir(), 2 * 10**6, method="graph")
        with pytest.raises(ValueError, match=f"240 MB of memory, and .*{name} .* leaves"):
            sl.configuration_graph(sl.Poisson(5), 4 * 10**6)


def test_a_job_that_fits_under_a_ulimit_runs_on_fewer_threads(ulimit, monkeypatch):
    monkeypatch.setattr(psutil.Process, "cpu_affinity", lambda _: range(64))
    options = {"n": 10**6, "runs": 2, "method": "graph"}
    with ulimit(2e8):
        assert len(sl.simulate(sir(infection_rate=0), **options).summary) == 2
        with pytest.raises(ValueError, match="226 MB .* fewer workers"):
            sl.simulate(sir(), workers=2, **options)


def test_transmissions_that_never_happen_need_no_room_under_a_ulimit(ulimit):
    model = sir(sl.configuration_graph(sl.Poisson(5), 10**5), infection_rate=0)
    with ulimit(2e8):
        assert len(sl.simulate(model, runs=50, transmissions=True).transmissions) == 50


@pytest.mark.parametrize(
    ("owner", "name", "error"),
    [(graph_job, "new_workspace", MemoryError), (threading.Thread, "start", RuntimeError)],
)
def test_running_out_in_spite_of_the_estimate_is_explained(monkeypatch, owner, name, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(owner, name, fail)
    with pytest.raises(ValueError, match="about 113 MB of memory besides .* ran out"):
        sl.simulate(sir(), 10**6, method="graph")


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_the_guard_needs_no_resource_module_elsewhere(monkeypatch, platform):
    monkeypatch.setattr(sys, "platform", platform)
    monkeypatch.setitem(sys.modules, "resource", None)
    with pytest.raises(ValueError, match="this machine has"):
        runpy.run_path(machine.__file__)["require_memory"]("a job", 1e18)


def python(code, cwd=None, before="", **variables):
    inherited = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    environment = inherited | {name: str(value) for name, value in variables.items()}
    return subprocess.run(
        [sys.executable, "-c", before + MODEL + code],
        cwd=cwd,
        env=environment,
        capture_output=True,
        text=True,
    )


@pytest.mark.slow
def test_compiling_is_announced_once_and_only_the_first_time(tmp_path):
    code = "sl.configuration_graph([1, 1])"
    first, second = (python(code, NUMBA_CACHE_DIR=tmp_path) for _ in range(2))
    assert first.stderr.count("compiling") == 1 and "is kept" in first.stderr
    assert (second.returncode, second.stderr) == (0, "")


@pytest.mark.slow
def test_another_version_of_numba_keeps_its_machine_code_in_other_files(tmp_path):
    def machine_code(before):
        python("sl.configuration_graph([1, 1])", before=before, NUMBA_CACHE_DIR=tmp_path)
        return {path: path.read_bytes() for path in tmp_path.rglob("*.nbc")}

    first = machine_code("")
    both = machine_code("import numba; numba.__version__ += '.post1'\n")
    assert len(both) == 2 * len(first) > 0 and first.items() <= both.items()


@pytest.mark.skipif(sys.platform == "win32", reason="no variable moves numba's own folder there")
def test_an_install_with_nowhere_to_write(tmp_path):
    # A file in the place of each folder stops even root.
    package = tmp_path / "sirlib"
    shutil.copytree(Path(sl.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    for folder in [path.parent for path in package.rglob("__init__.py")]:
        (folder / "__pycache__").touch()
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], package / "__pycache__")
    result = python("print(sl.configuration_graph([1, 1]))", tmp_path, **nowhere)
    assert result.stdout == "Graph(n=2, m=1)\n" and "NUMBA_CACHE_DIR" in result.stderr


def test_without_the_compiler_the_limits_work_and_simulation_says_why_not():
    result = python("print(round(sl.r0(m), 9)); sl.simulate(m, 100)", NUMBA_DISABLE_JIT=1)
    assert result.stdout == "2.5\n" and "unset NUMBA_DISABLE_JIT" in result.stderr.splitlines()[-1]


def test_a_report_on_a_console_that_is_not_utf8():
    code = "c = sl.Checks(); c.identity('Thm', '\\u03b8', 1, 1); c.report()"
    result = python(code, PYTHONIOENCODING="cp1252")
    assert result.returncode == 0 and "\\u03b8" in result.stdout
