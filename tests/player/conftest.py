import json
import shutil
import subprocess
from pathlib import Path

import pytest

from abcd.views.show import packed


@pytest.fixture(scope="module")
def in_node(lack):
    """The value of an expression, in which the names of drawing.js are known."""
    if not shutil.which("node") or int(subprocess.check_output(["node", "-p", "parseInt(process.versions.node)"])) < 20:
        lack("Node 20")

    def value_of(run, expression):
        asked = json.dumps({"scene": run if isinstance(run, str) else packed(run), "expression": expression})
        command = ["node", Path(__file__).with_name("drawing.js")]
        return json.loads(subprocess.check_output(command, input=asked, encoding="utf-8"))

    return value_of
