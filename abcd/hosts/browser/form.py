"""What the page needs to build its form, from the settings that the methods declare."""

from typing import Any

import testfuncs
from abcd.core.limits import EQUALITY_TOL, LIMITS
from abcd.core.method import Method
from abcd.runs.contest_link import MOST_ENTRANTS
from abcd.runs.numbers import number_text
from abcd.runs.reading import UNNAMED
from abcd.solvers.registry import METHODS
from testfuncs.catalogue import dimensions


def _method(method: Method) -> dict[str, Any]:
    usual = vars(method.settings())
    settings = [
        {
            "name": name,
            "usual": number_text(usual[name]),
            "help": f"{rule.help} Give {rule}.",
            "words": rule.words if rule.kind is None else (),
        }
        for name, rule in method.rules.items()
    ]
    if method.takes_constraints:
        tolerance = {"usual": "default", "help": EQUALITY_TOL.help, "words": ()}
        settings.append({"name": "equality_tol", **tolerance})
    told = {"name": method.name, "title": method.title, "summary": method.summary}
    return {**told, "takesStart": method.takes_start, "settings": settings}


def declared() -> dict[str, Any]:
    functions = [
        {"name": name, "title": testfuncs.get(name).title, "least": least, "fixed": greatest is not None}
        for name in testfuncs.names()
        for least, greatest in [dimensions(name)]
    ]
    return {
        "functions": functions,
        "methods": [_method(method) for method in METHODS.values()],
        "help": {name: rule.help for name, rule in LIMITS.items()},
        "mostEntrants": MOST_ENTRANTS,
        "unnamed": UNNAMED.query,
    }
