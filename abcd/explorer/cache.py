"""A cache bounded by weight. Streamlit's counts entries, and one run can outweigh a thousand others."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar
from weakref import WeakValueDictionary

from abcd.explorer.work import Work

T = TypeVar("T")


class _Guard:
    def __init__(self) -> None:
        self.lock = threading.Lock()


class Cache(Generic[T]):
    """Drops what was used least lately. Sessions that want the same thing at once wait for one of them to make it."""

    def __init__(self, limit: int, weigh: Callable[[T], int]) -> None:
        self.limit, self.weight = limit, 0
        self._weigh = weigh
        self._entries: OrderedDict[Hashable, tuple[T, int]] = OrderedDict()
        self._guards: WeakValueDictionary[Hashable, _Guard] = WeakValueDictionary()
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], Work[T]]) -> Work[T]:
        with self._lock:
            guard = self._guards.setdefault(key, _Guard())
        with guard.lock:
            if (kept := self.peek(key)) is not None:
                return kept
            value = yield from make()
            weight = self._weigh(value)
            with self._lock:
                self._entries[key] = value, weight
                self.weight += weight
                while self.weight > self.limit and len(self._entries) > 1:
                    self.weight -= self._entries.popitem(last=False)[1][1]
            return value

    def peek(self, key: Hashable) -> T | None:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def drop(self, key: Hashable) -> None:
        with self._lock:
            self.weight -= self._entries.pop(key, (None, 0))[1]
