import subprocess
import sys

import abcd
import testfuncs
from abcd.solvers.registry import METHODS

PROGRAM = """
import sys
for name in ("scipy", "pandas", "plotly", "streamlit", "tqdm"):
    sys.modules[name] = None  # Importing it now raises ImportError.
import abcd, testfuncs
from abcd.solvers.registry import METHODS
for method in METHODS:
    f = testfuncs.get("two-sines" if method == "shubert" else "goldstein-price")
    trace = abcd.record(f, f.bounds, method, max_evals=1500, path=method)
    assert trace.result.fun == abcd.load(method).result["fun"]
    trace.diagnose()
    trace.to_html("run.html")
abcd.minimize(testfuncs.formula("x^2 + sin(y)"), [(-1, 1)] * 2, max_evals=50)
"""


def test_solvers_traces_and_scenes_need_numpy_alone_and_give_the_same_runs(tmp_path):
    subprocess.run([sys.executable, "-c", PROGRAM], cwd=tmp_path, check=True)
    for method in METHODS:
        f = testfuncs.get("two-sines" if method == "shubert" else "goldstein-price")
        assert abcd.load(tmp_path / method).events == abcd.record(f, f.bounds, method, max_evals=1500).events
