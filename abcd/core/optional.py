"""SciPy's result and warning classes where SciPy is installed, and stand-ins where it is not, as in a browser."""

from typing import Any

__all__ = ["OptimizeResult", "OptimizeWarning"]

try:
    from scipy.optimize import OptimizeResult, OptimizeWarning
except ImportError:

    class OptimizeWarning(UserWarning):  # type: ignore[no-redef]
        pass

    class OptimizeResult(dict[str, Any]):  # type: ignore[no-redef]
        """A dict whose items are attributes too."""

        def __getattr__(self, name: str) -> Any:
            try:
                return self[name]
            except KeyError:
                raise AttributeError(name) from None

        def __setattr__(self, name: str, value: Any) -> None:
            self[name] = value
