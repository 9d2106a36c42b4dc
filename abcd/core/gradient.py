"""The caller's own gradient, given as SciPy takes it: a function, or True if `fun` returns it beside the value."""

from collections import OrderedDict
from collections.abc import Callable
from copy import copy
from typing import Any

from abcd.events import Array

GRADIENTS_KEPT = 100_000


class ValueAndGradient:
    """Splits a function that returns both. SQP may start from any earlier point, so the gradients are kept."""

    def __init__(self, both: Callable[..., Any]) -> None:
        self._both = both
        self._gradients: OrderedDict[bytes, Any] = OrderedDict()

    def value(self, x: Any, *args: Any) -> Any:
        key, returned = _key(x), self._both(x, *args)
        if not isinstance(returned, tuple | list) or len(returned) != 2:
            raise TypeError(f"with jac=True the function must return (value, gradient), not {returned!r:.60}")
        self._gradients[key] = copy(returned[1])
        if len(self._gradients) > GRADIENTS_KEPT:
            self._gradients.popitem(last=False)
        return returned[0]

    def gradient(self, x: Any, *args: Any) -> Any:
        if (key := _key(x)) not in self._gradients:
            self.value(x, *args)
        return self._gradients[key]


def _key(point: Array | dict[str, Any]) -> bytes:
    return repr(point).encode() if isinstance(point, dict) else point.tobytes()
