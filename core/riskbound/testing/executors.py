"""Checks an `executor` backend: each task's result comes once under its number, and no error is lost."""

import random
from collections.abc import Sequence
from typing import Any

from riskbound.framework.session import Session
from riskbound.testing.subject import Subject, expect, require, showing

_FAULT = "this task fails on purpose"


def check_executor(subject: Subject, seed: int) -> None:
    """No tasks; then some, of which two are equal and one has the result None; then the same with one that fails."""
    rng = random.Random(seed)
    tasks = [rng.randint(1, 50) for _ in range(rng.randint(1, 6))]
    tasks += [tasks[0], 0]
    rng.shuffle(tasks)
    _check_results(subject, [])
    _check_results(subject, tasks)
    tasks.insert(rng.randint(0, len(tasks)), -1)
    _check_failure(subject, tasks)


def _square(task: int) -> int | None:
    """The work. It stands at the top of a module so that another process can import it."""
    if task < 0:
        raise ValueError(_FAULT)
    return task * task or None


def _run(subject: Subject, tasks: Sequence[int]) -> list[tuple[int, Any]]:
    return list(subject.entry.plugin.run_all(_square, list(tasks), Session(subject.config)))


def _check_results(subject: Subject, tasks: Sequence[int]) -> None:
    with showing("The tasks", tasks):
        finished = _run(subject, tasks)
        numbers = sorted(number for number, _ in finished)
        expect("the sorted list of finished tasks' numbers", numbers, list(range(len(tasks))))
        for number, result in finished:
            expect(f"the result of task {number}", result, _square(tasks[number]))


def _check_failure(subject: Subject, tasks: Sequence[int]) -> None:
    with showing("The tasks", tasks):
        try:
            _run(subject, tasks)
        except Exception as error:
            require(_FAULT in str(error), f"a task's error came back as {error!r}, without its message")
        else:
            raise AssertionError("a task raised an error, and `run_all` did not")
