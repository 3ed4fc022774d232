"""Python functions run on local worker processes, with their results in order.

Workers are plain subprocesses, so a script needs no `__main__` guard, and they end when their parent does.
"""

import os
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from multiprocessing.connection import Connection, Pipe, wait
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeVar

from synclogic.errors import EngineError

_Task = TypeVar("_Task")
_Value = TypeVar("_Value")

_ATTEMPTS = 3
# Results that may wait behind a slow one, for each worker. It bounds the memory of a long study.
_LOOK_AHEAD = 8


def child_environment() -> dict[str, str]:
    """The environment of a worker: it imports what this process does, and keeps to one core."""
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }


class _Assignment(NamedTuple):
    position: int
    task: Any
    attempt: int = 1


class _Process:
    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        with theirs:
            self.popen = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                env=child_environment(),
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # Ctrl-C goes to the parent alone, which then kills the workers
            )

    def fileno(self) -> int:
        return self.connection.fileno()

    def close(self) -> None:
        with self.popen, self.connection:
            self.popen.kill()


class Workers:
    """Up to `jobs` processes, started when first needed and kept until the `with` block ends."""

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs
        self._idle: list[_Process] = []
        self._busy: dict[_Process, _Assignment] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in (*self._idle, *self._busy):
            process.close()

    def map(self, function: Callable[[_Task], _Value], tasks: Iterable[_Task]) -> Iterator[_Value]:
        """`function` of each task, in order. A task whose worker dies is run again."""
        remaining = iter(tasks)
        first = list(islice(remaining, 2))
        if self.jobs == 1 or len(first) < 2:
            return map(function, chain(first, remaining))
        return self._distribute(function, chain(first, remaining))

    def _distribute(self, function: Callable[[Any], _Value], tasks: Iterator[Any]) -> Iterator[_Value]:
        fresh = (_Assignment(position, task) for position, task in enumerate(tasks))
        retries: deque[_Assignment] = deque()
        finished: dict[int, _Value] = {}
        due = 0
        while True:
            while len(self._busy) < self.jobs and (retries or len(finished) < _LOOK_AHEAD * self.jobs):
                if (assignment := retries.popleft() if retries else next(fresh, None)) is None:
                    break
                self._assign(function, assignment)
            if due in finished:
                yield finished.pop(due)
                due += 1
            elif not self._busy:
                return
            else:
                self._collect(finished, retries)

    def _assign(self, function: Callable[[Any], Any], assignment: _Assignment) -> None:
        process = self._idle.pop() if self._idle else _Process()
        self._busy[process] = assignment
        try:
            process.connection.send((function, assignment.task))
        except OSError:
            process.popen.kill()  # it has died, which _collect finds out

    def _collect(self, finished: dict[int, Any], retries: deque[_Assignment]) -> None:
        ready = wait([process.connection for process in self._busy])
        for process in [each for each in self._busy if each.connection in ready]:
            assignment = self._busy[process]
            try:
                value, error = process.connection.recv()
            except (EOFError, OSError):
                del self._busy[process]
                process.close()
                if assignment.attempt == _ATTEMPTS:
                    raise EngineError(
                        f"Worker processes died {_ATTEMPTS} times on the same piece of work. "
                        "If memory is short, lower --jobs or shorten simulation.window."
                    ) from None
                retries.append(assignment._replace(attempt=assignment.attempt + 1))
                continue
            del self._busy[process]
            self._idle.append(process)
            if error is not None:
                raise error
            finished[assignment.position] = value


def _end_with_parent() -> None:
    while os.read(0, 1):
        pass
    os._exit(1)


def _serve(connection: Connection) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        while True:
            function, task = connection.recv()
            reply: tuple[Any, Exception | None]
            try:
                reply = function(task), None
            except Exception as error:
                reply = None, error
            connection.send(reply)
    except (EOFError, OSError):
        return


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])))
