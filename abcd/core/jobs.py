"""Whole runs spread over the same workers that otherwise take single points."""

import numbers
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from functools import partial
from typing import Any, TypeAlias

from abcd.core.task import Failure
from abcd.core.workers import Workers

Call: TypeAlias = Callable[[], Any]


class _Portable(partial[Any]):
    """A call that reaches the process of a caller's own pool even if it holds a lambda."""

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        call = partial(self.func, *self.args, **self.keywords)
        with suppress(Exception):  # The pool may still find it by name.
            return cloudpickle.loads, (cloudpickle.dumps(call),)
        return partial, (call,)


def _attempt(held: Sequence[Call], job: int | Call) -> Any:
    try:
        return held[job]() if isinstance(job, int) else job()
    except (Exception, SystemExit) as error:
        return Failure(error)


def progress_bar(**options: Any) -> Any:
    """`options` are keywords of tqdm."""
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[misc]
        monitor_interval = 0  # Its thread must not be there when workers are forked.

    return Bar(miniters=1, **options)


def spread(
    calls: Sequence[Call],
    names: Sequence[str],
    workers: Any,
    keep: Callable[[int, Any], None],
    *,
    may_fork: bool = True,
    **bar: Any,
) -> None:
    """Make the calls, and `keep` each one's number and result as it finishes. `bar` has keywords of tqdm.

    The first error ends them, with a note that names its call. A count of `workers` always means other processes.
    """

    def take(number: int, result: Any) -> None:
        if isinstance(result, Failure):
            result.error.add_note(f"The run that failed is {names[number]}.")
            raise result.error
        keep(number, result)
        progress.update()

    # Our own processes get all the calls as they start, so that a fork needs no pickle.
    is_count = isinstance(workers, numbers.Integral)
    jobs = range(len(calls)) if is_count else [_Portable(call) for call in calls]
    pool = Workers(workers, partial(_attempt, calls if is_count else ()), may_fork=may_fork)
    with closing(pool), progress_bar(total=len(calls), unit="run", **bar) as progress:
        pool.hand_out(jobs, take)
