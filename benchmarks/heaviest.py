"""The heaviest links, formulas and uploads that the app allows. Each load is what visitor number k does."""

import io
import threading
import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

import abcd
import testfuncs
from abcd.runs.spec import RunSpec
from abcd.trace.format import file
from benchmarks.visitor import Visitor

Load = Callable[[Visitor, int], None]
UPLOAD_BYTES = 19 * 2**20
_MAKING = threading.Lock()
LINKS = [
    RunSpec("rastrigin", 20, "direct", max_evals=200_000),
    RunSpec("rastrigin", 20, "abcd-plus", max_evals=200_000),
    RunSpec("rotated-rastrigin", 100, "mcs", max_evals=40_000),
    RunSpec("shubert", 2, "soo", max_evals=200_000),
    RunSpec("schwefel", 1, "shubert", {"K": 1e9}, max_evals=200_000),
    RunSpec("plateau", 2, "direct", max_evals=200_000),
]
CONSTRAINTS = tuple(f"-{k} <= x1 + x2 <= {k}" for k in range(1, 21))


def _table(rows: int, columns: int, digits: int) -> bytes:
    text = io.BytesIO()
    np.savetxt(text, np.random.default_rng(0).integers(10 ** (digits - 1), 10**digits, (rows, columns)), "%d", ",")
    return text.getvalue()


def _trace(name: str, n: int, method: str, **options: float) -> bytes:
    problem = testfuncs.get(name, n)
    return file.to_bytes(abcd.record(problem, problem.bounds, method, vectorized=True, **options))


def _empty_events() -> bytes:
    text = b"[" + b"[]," * 8_000_000 + b"[]]"
    packer = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)
    stored = file.frame(file.EVENTS, packer.compress(text) + packer.flush(), len(text))
    return file.PREAMBLE.pack(file.MAGIC, file.VERSION, file.PREAMBLE.size + len(stored)) + stored


def _upload(suffix: str, make: Callable[[], bytes]) -> Load:
    """All send it at once. Under five names it is read five times, which is enough to fill the cache."""
    made = cache(make)

    def load(visitor: Visitor, k: int) -> None:
        with _MAKING:
            data = made()
        visitor.upload(f"{k % 5}.{suffix}", data)

    return load


def _link(spec: Callable[[int], RunSpec]) -> Load:
    return lambda visitor, k: visitor.open(spec(k).query)


def _race(visitor: Visitor, k: int) -> None:
    runs = "&run=direct&run=direct-l&run=abcd&run=abcd-plus"
    visitor.open(f"function=rastrigin&n=100&max_evals=40000&seed={k}{runs}")


LOADS: dict[str, Load] = {
    "DIRECT in 100-D, a seed each": _link(lambda k: RunSpec("sphere", 100, "direct", seed=k, max_evals=40_000)),
    "the link with the largest pictures, all at once": _link(lambda _: LINKS[1]),
    "six links at the limits, a seed each": _link(lambda k: replace(LINKS[k % len(LINKS)], seed=k)),
    "a race of four in 100-D, a seed each": _race,
    "a formula of 16,000 terms, one each": _link(
        lambda k: RunSpec(formula=f"sum(i,1,16000,sin(i*x+y))+{k}", method="direct", max_evals=40)
    ),
    "20 constraints, a seed each": _link(
        lambda k: RunSpec("rastrigin", 4, "direct-rev", seed=k, max_evals=30_000, constraints=CONSTRAINTS)
    ),
    "a 19 MB table of 2 million rows": _upload("csv", lambda: _table(1_999_000, 2, 4)),
    "a 19 MB table of 100 columns": _upload("csv", lambda: _table(UPLOAD_BYTES // 300, 100, 2)),
    "a trace of 97 MB of points": _upload("trace", lambda: _trace("sphere", 100, "direct", max_evals=120_000)),
    "a trace of 500,000 steps": _upload("trace", lambda: _trace("schwefel", 1, "shubert", K=1e9, max_evals=250_000)),
    "a trace of empty events": _upload("trace", _empty_events),
}
