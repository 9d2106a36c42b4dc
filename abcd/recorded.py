"""The public face of a recorded run. Pictures are imported on first use, to keep `import abcd` light."""

from abcd.trace import file
from abcd.trace.record import FilePath, Record


class Trace(Record):
    """A recorded run: `x` and `f` hold every evaluation, `events` every step, and `result` the outcome."""

    def save(self, path: FilePath) -> None:
        file.write_whole(path, file.to_bytes(self))

    def __repr__(self) -> str:
        run = f"{self.started.method} on {self.subject.name!r:.60}"
        return f"<Trace of {run}: {len(self.f):,} evaluations, best {self.result.fun:.6g}>"


def load(path: FilePath, *, max_bytes: int = file.MAX_BYTES) -> Trace:
    """Open a trace file, without its function. One that unpacks to more than `max_bytes` is refused."""
    return Trace(*file.read(path, max_bytes))
