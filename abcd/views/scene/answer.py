"""The test of a run's answer, for the player. `Tested` in `player/panels/picture-types.d.ts` describes it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from abcd.diagnosis.answer.examination import Examination
from abcd.diagnosis.case import Finding
from abcd.views.scene.build import described

OF_THE_TEST = ("infeasible", "unconverged", "flat", "test")


def tested(test: Examination, findings: Sequence[Finding]) -> dict[str, Any]:
    verdict = next(finding for finding in findings if finding.kind in OF_THE_TEST)
    ranking = {name: np.array([getattr(one, name) for one in test.ranking]) for name in ("axis", "move", "change")}
    return {
        "findings": described(findings),
        "sentence": f"{verdict.title}. {verdict.evidence}",
        "spent": test.vicinity.spent,
        "ranking": ranking,
        "path": _path(test) if verdict.kind in ("unconverged", "flat") else None,
    }


def _path(test: Examination) -> dict[str, Any]:
    """The way down or the valley's floor, and the two variables that move most along it."""
    vicinity, descent = test.vicinity, test.descent
    points = descent.way if test.lower else test.valleys[0].points
    x, f = vicinity.points(np.array([point.z for point in points])), np.array([point.f for point in points])
    if test.lower and (x[-1] != test.lower[0]).any():  # An integer or a choice led down.
        x, f = np.array([vicinity.x, test.lower[0]]), np.array([descent.start.f, test.lower[1]])
    moves = np.ptp(x, axis=0) * 1.0
    moves[vicinity.axes] = np.ptp(vicinity.offsets(x), axis=0)
    return {
        "leadsDown": bool(test.lower),
        "axes": np.argsort(-moves, kind="stable")[:2].tolist(),
        "x": x.ravel(),
        "f": f,
        "answer": vicinity.x,
        "answerF": descent.start.f,
        "wall": test.wall,
    }
