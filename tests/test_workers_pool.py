import os
import signal
from pathlib import Path

import pytest
from support import die_once, double_slowly

import synclogic as sl
from synclogic.workers import Workers


def test_results_come_in_order_from_other_processes():
    with Workers(2) as workers:
        results = list(workers.map(double_slowly, range(30)))
    assert [value for value, _ in results] == list(range(0, 60, 2))
    processes = {pid for _, pid in results}
    assert os.getpid() not in processes
    for pid in processes:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


def test_a_task_whose_worker_dies_is_run_again(tmp_path):
    with Workers(2) as workers:
        assert list(workers.map(die_once, [tmp_path / "a", tmp_path / "b"])) == ["a", "b"]


def test_a_task_that_always_kills_its_worker_is_an_engine_error():
    with Workers(2) as workers, pytest.raises(sl.EngineError, match="died 3 times"):
        list(workers.map(signal.raise_signal, [signal.SIGKILL] * 2))


def test_an_error_in_a_worker_reaches_the_caller():
    with Workers(2) as workers, pytest.raises(sl.InputError, match="no such file"):
        list(workers.map(sl.load_design, [Path("missing.toml")] * 2))
