"""The server's time for one update of a followed trace, as the run grows: python -m benchmarks.live

Each update brings about as many new evaluations. Reading the file and building its scene again is timed beside it.
"""

import tempfile
import time
from pathlib import Path
from statistics import median

import abcd
import testfuncs
from abcd.hosts.live.following import Followed
from abcd.views.show import packed

LENGTHS, UPDATES, PER_UPDATE = (1_000, 10_000, 100_000), 15, 30
PROBLEM = testfuncs.get("rastrigin", 6)


def advance(writer: abcd.Optimizer, evaluations: int) -> int:
    told = 0
    while told < evaluations:
        writer.tell(points := writer.ask(), PROBLEM(points))
        told += len(points)
    return told


def main() -> None:
    print("| evaluations | update, ms | sent, kB | the whole again, ms | ratio |\n" + "| --- " * 5 + "|")
    with tempfile.TemporaryDirectory() as folder:
        path, spent = Path(folder, "run.trace"), 0
        with abcd.Optimizer(PROBLEM.bounds, max_evals=2 * LENGTHS[-1], path=path) as writer:
            followed = Followed(path)
            for length in LENGTHS:
                spent += advance(writer, length - spent)
                followed.status()
                (viewer, _), seen, times, sizes = followed.join(), 0, [], []
                for _ in range(UPDATES):
                    spent += advance(writer, PER_UPDATE)
                    began = time.perf_counter()
                    gain = followed.news(viewer, seen)["gain"]
                    times.append(1000 * (time.perf_counter() - began))
                    sizes.append(len(gain or "") / 1000)
                    seen += bool(gain)
                began = time.perf_counter()
                packed(abcd.load(path))
                whole, update = 1000 * (time.perf_counter() - began), median(times)
                print(f"| {length:,} | {update:.1f} | {median(sizes):.1f} | {whole:.0f} | 1 : {whole / update:.0f} |")


if __name__ == "__main__":
    main()
