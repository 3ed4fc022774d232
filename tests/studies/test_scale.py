"""The same numbers however a study is split up, spread out or interrupted."""

import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from support import BRIEF, BRIEF_OPTIONS, VENDOR_MODEL, wait_for

import synclogic as sl
from synclogic.studies import trials
from synclogic.studies.engines import Simulator

DESIGN = sl.load_design("chua-xnor", BRIEF)
STUDIES = {
    "yield": lambda **how: sl.estimate_yield(DESIGN, boards=70, tolerance="8%", **how),
    "sweep": lambda **how: sl.sweep(DESIGN, {"r5": "1.3k:2k:40"}, **how),
    "tune": lambda **how: sl.tune(DESIGN, free=["rc12"], effort=0.001, boards=20, spice=False, **how),
}


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.mark.parametrize("study", STUDIES)
def test_chunking_does_not_change_a_result(study, monkeypatch):
    usual = STUDIES[study](jobs=1).to_json()
    monkeypatch.setattr(trials, "_ODE_ROWS_PER_CHUNK", 20)
    assert STUDIES[study](jobs=1).to_json() == usual


@pytest.mark.parametrize("study", STUDIES)
def test_saved_work_is_used_and_not_simulated_again(study, tmp_path, monkeypatch):
    first = STUDIES[study](jobs=1, checkpoint=tmp_path).to_json()
    monkeypatch.delattr(Simulator, "outcomes")
    assert STUDIES[study](jobs=1, checkpoint=tmp_path).to_json() == first


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_picks_up_and_ends_as_an_unbroken_one(cli, monkeypatch, number):
    arguments = ["yield", "chua-xnor", "--boards=320", "--tolerance=8%", "--json", *BRIEF_OPTIONS]
    with subprocess.Popen(
        [sys.executable, "-m", "synclogic", *arguments, "--out=run", "--jobs=2"],
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        log = Path("run/chunks.sqlite-wal")
        wait_for(lambda: log.exists() and log.stat().st_size > 60_000)
        command.send_signal(number)
    assert not Path("run/result.json").exists()

    simulated, original = [], Simulator.outcomes
    monkeypatch.setattr(Simulator, "outcomes", lambda *given: simulated.append(1) or original(*given))
    resumed = cli(*arguments, "--out=run", "--jobs=1")
    chunks_left = len(simulated)
    assert resumed.out == cli(*arguments, "--jobs=1").out
    assert 0 < chunks_left < len(simulated) - chunks_left


def test_other_saved_work_is_refused_until_it_is_discarded(cli):
    arguments = ("--boards=4", "--out=run", "--jobs=1", "--min-yield=0", *BRIEF_OPTIONS)
    assert cli("yield", "chua-xnor", *arguments).status == 0
    others = {"design": "--set=r5=1.6k", "seed": "--seed=1", "tolerances": "--pin=c1", "rows": "--sequence"}
    for name, option in others.items():
        outcome = cli("yield", "chua-xnor", *arguments, option)
        assert (outcome.status, f"differs in its {name}" in outcome.err) == (2, True)
    assert "differs in its command" in cli("sweep", "chua-xnor", "--vary=r5=1k:2k:2", "--out=run").err
    Path("run/chunks.sqlite").write_text("something else" * 100)
    assert "cannot be used" in cli("yield", "chua-xnor", *arguments).err
    assert cli("yield", "chua-and", *arguments, "--restart").status == 0


def test_boards_on_which_ngspice_fails_are_counted_apart(tmp_path):
    """This op-amp has no solution above 4.6 V, which the boards with a higher R5 reach."""
    faulty = b"B9 10 0 V = V(10) + (abs(V(1)) > 4.6 ? 1 : -V(10))\r\n.MODEL"
    (tmp_path / "frail.lib").write_bytes(VENDOR_MODEL.replace(b".MODEL", faulty))
    design = sl.load_design(DESIGN, {"r5": 1580, "window": "10ms"})
    options = {"tolerance": "0%,S.r5=6%", "rows": "11", "opamp": tmp_path / "frail.lib", "jobs": 1}
    result = sl.estimate_yield(design, boards=6, engine="spice", **options)
    assert 0 < result.engine_failures < 6
    assert result.working == result.boards == 6 - result.engine_failures


def test_an_unreachable_scheduler_is_status_3(cli):
    outcome = cli("yield", "chua-xnor", "--scheduler", f"tcp://127.0.0.1:{free_port()}")
    assert (outcome.status, "no Dask scheduler answers" in outcome.err) == (3, True)


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers, all on loopback."""
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    quiet = ("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0")
    commands = [("scheduler", f"--port={port}"), *[("worker", address, "--nthreads=1", "--no-nanny")] * 2]
    logs = [tmp_path / f"dask-{number}.log" for number in range(3)]
    processes = []
    for command, log in zip(commands, logs, strict=True):
        with log.open("w") as file:
            environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
            processes.append(
                subprocess.Popen(
                    [sys.executable, "-m", "dask", *command, *quiet], env=environment, stderr=file
                )
            )
    try:
        wait_for(lambda: all("Registered to" in log.read_text() for log in logs[1:]))
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_dask_cluster_gives_the_same_numbers_and_survives_a_lost_worker(cluster, cli):
    address, (scheduler, worker, _) = cluster
    for study in ("sweep", "tune"):
        assert STUDIES[study](scheduler=address).to_json() == STUDIES[study](jobs=1).to_json()
    in_spice = (
        "yield",
        "chua-xnor",
        "--boards=2",
        "--spice=2",
        "--rows=11",
        "--opamp=behavioural",
        "--json",
        *BRIEF_OPTIONS,
    )
    assert json.loads(cli(*in_spice, "--scheduler", address).out)["spice"]["agreeing"] == 2

    disturbed = STUDIES["yield"](scheduler=address, progress=lambda done: done > 0.05 and worker.kill())
    assert disturbed.to_json() == STUDIES["yield"](jobs=1).to_json()
    with pytest.raises(sl.EngineError, match="lost the Dask scheduler"):
        STUDIES["yield"](scheduler=address, progress=lambda _: scheduler.kill())
