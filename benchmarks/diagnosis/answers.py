"""python -m benchmarks.diagnosis.answers [--misses]: how often the test of an answer is right about real runs."""

import argparse
import warnings
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import cma
import nlopt
import numpy as np
import optuna
from scipy import optimize

import abcd
from benchmarks.diagnosis.answer_labels import label
from benchmarks.diagnosis.answer_problems import Function, Problem, problems

GLOBAL = ("differential_evolution", "dual_annealing", "direct", "optuna")
SOLVERS_EACH = 6


class Verdict(NamedTuple):
    """`cost` is the number of evaluations that the diagnosis made."""

    name: str
    label: str
    claimed: bool
    alarms: list[str]
    n: int
    cost: int


def solvers_for(problem: Problem) -> list[str]:
    if problem.integers:
        return ["differential_evolution", "optuna"] * 2
    if problem.limits:
        return ["SLSQP", "LN_COBYLA", "SLSQP", "LN_COBYLA", "differential_evolution"]
    names = ["Nelder-Mead", "Powell", "L-BFGS-B", "SLSQP", "TNC", "LN_BOBYQA", "LN_SBPLX", "LN_COBYLA", "cma"]
    names += [] if problem.bounded else ["BFGS", "CG"]
    names += GLOBAL if len(problem.start) <= 5 else []
    chosen = np.random.default_rng(list(problem.name.encode())).choice(names, SOLVERS_EACH, replace=False).tolist()
    return [*chosen, "least_squares"] if problem.residuals and not problem.offset else chosen


def as_posed(problem: Problem, solver: str, rng: np.random.Generator) -> Callable[[np.ndarray], Any]:
    if solver == "least_squares":
        return lambda x: np.sqrt(problem.factor) * problem.residuals(np.asarray(x))
    return lambda x: problem.factor * (problem.loss(np.asarray(x)) + problem.noise * rng.normal()) + problem.offset


def by_nlopt(f: Function, name: str, problem: Problem, start: np.ndarray, box: np.ndarray) -> optimize.OptimizeResult:
    nlopt.srand(0)
    solver = nlopt.opt(getattr(nlopt, name), len(start))
    solver.set_min_objective(lambda x, _: f(x))
    solver.set_lower_bounds(box[:, 0])
    solver.set_upper_bounds(box[:, 1])
    for row in range(len(problem.limits(start)) if problem.limits else 0):
        solver.add_inequality_constraint(lambda x, _, row=row: -problem.limits(x)[row], 1e-8)
    solver.set_ftol_rel(1e-8)
    solver.set_xtol_rel(1e-6)
    solver.set_maxeval(300 * len(start))
    solver.set_exceptions_enabled(False)
    x, code = solver.optimize(start), solver.last_optimize_result()
    return optimize.OptimizeResult(x=x, fun=solver.last_optimum_value(), success=0 < code < nlopt.MAXEVAL_REACHED)


def by_optuna(f: Function, problem: Problem, seed: int) -> optimize.OptimizeResult:
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    for _ in range(60):
        trial = study.ask()
        x = [
            trial.suggest_int(f"x{k}", *map(int, ends)) if k < problem.integers else trial.suggest_float(f"x{k}", *ends)
            for k, ends in enumerate(problem.box)
        ]
        study.tell(trial, f(np.array(x, float)))
    return optimize.OptimizeResult(x=np.array([*study.best_params.values()], float), fun=study.best_value)


def solve(f: Any, name: str, problem: Problem, box: np.ndarray, seed: int) -> optimize.OptimizeResult:
    """With the solver's defaults, but for limits on its effort. Each seed above 0 has a start of its own."""
    n, bounds = len(box), optimize.Bounds(*box.T) if np.isfinite(box).all() else None
    start = np.random.default_rng(seed).uniform(*box.T) if seed and problem.limits else problem.start
    limits = optimize.NonlinearConstraint(problem.limits, 0, np.inf) if problem.limits else ()
    match name:
        case "least_squares":
            return optimize.least_squares(f, start)
        case "differential_evolution":
            options = {"constraints": limits, "integrality": np.arange(n) < problem.integers, "polish": not limits}
            return optimize.differential_evolution(f, bounds, seed=seed, maxiter=60, popsize=8, **options)
        case "dual_annealing":
            return optimize.dual_annealing(f, bounds, seed=seed, maxiter=100)
        case "direct":
            return optimize.direct(f, bounds, maxfun=300 * n)
        case "optuna":
            return by_optuna(f, problem, seed)
        case "cma":
            options = {"CMA_stds": problem.size, "bounds": [*box.T], "maxfevals": 3000, "seed": seed + 1, "verbose": -9}
            found = cma.CMAEvolutionStrategy(start, 0.3, options).optimize(f).result
            return optimize.OptimizeResult(x=found.xbest, fun=found.fbest, success="maxfevals" not in found.stop)
        case _ if name.startswith("LN_"):
            return by_nlopt(f, name, problem, start, box)
    return optimize.minimize(f, start, method=name, bounds=bounds, constraints=limits)


def judged(problem: Problem, solver: str, seed: int) -> Verdict:
    name, n, calls = f"{problem.name} by {solver}", len(problem.start), []
    fun = as_posed(problem, solver, np.random.default_rng(zlib.crc32(name.encode())))
    bounded = problem.bounded or solver in GLOBAL
    box = problem.box if bounded else np.tile([-np.inf, np.inf], (n, 1))
    bounds = [abcd.Int(*map(int, ends)) if k < problem.integers else tuple(ends) for k, ends in enumerate(box.tolist())]
    with abcd.watch(fun, bounds if bounded else None) as f:
        result = solve(f, solver, problem, box, seed)
        f.finish(result)
    truth, claimed = label(problem, result.x, box), bool(result.get("success"))
    if truth == "unclear":
        return Verdict(name, truth, claimed, [], n, 0)

    def counted(x: np.ndarray) -> Any:
        calls.append(x)
        return fun(x)

    options = {"constraints": {"type": "ineq", "fun": problem.limits}} if problem.limits else {}
    alarms = [finding.kind for finding in f.trace.diagnose(counted, **options) if finding.alarm]
    return Verdict(name, truth, claimed, alarms, n, len(calls))


def is_missed(verdict: Verdict) -> bool:
    if verdict.label == "wrong":
        return "unconverged" not in verdict.alarms
    return "unconverged" in verdict.alarms or ("flat" in verdict.alarms) != (verdict.label == "flat")


def report(verdicts: list[Verdict]) -> Iterator[str]:
    wrong, well, flat = ([one for one in verdicts if one.label == kind] for kind in ("wrong", "well", "flat"))
    good = well + flat
    yield f"Runs: {len(verdicts)}. Left out as unclear: {len(verdicts) - len(wrong) - len(good)}."
    yield f"Ended wrongly: {len(wrong)}, of which the solver claimed success in {sum(one.claimed for one in wrong)}."
    yield f"Ended well: {len(good)}, of which {len(flat)} are flat fits.\n"
    yield f"Wrong runs caught by unconverged: {sum(not is_missed(one) for one in wrong)} of {len(wrong)}."
    alarmed = sum(map(is_missed, well)) + sum("unconverged" in one.alarms for one in flat)
    yield f"Good runs with a false alarm of unconverged or flat: {alarmed} of {len(good)}."
    yield f"Flat fits named flat: {sum('flat' in one.alarms for one in flat)} of {len(flat)}."
    others = Counter(kind for one in good for kind in one.alarms if kind not in ("unconverged", "flat"))
    yield f"Other alarms on the good runs: {', '.join(f'{kind} {count}' for kind, count in others.items()) or 'none'}."
    yield "\nMedian evaluations:\n| n | 2n² | ended well | ended wrongly |"
    for n in sorted({one.n for one in verdicts}):
        costs = ([one.cost for one in some if one.n == n] for some in (good, wrong))
        yield f"| {n} | {2 * n**2} | {' | '.join(f'{np.median(some):.0f}' if some else '' for some in costs)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--misses", action="store_true", help="list each run that the test got wrong")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    runs = [(problem, solver, seed) for problem in problems() for seed, solver in enumerate(solvers_for(problem))]
    verdicts = [judged(*run) for run in runs]
    for one in verdicts if options.misses else ():
        if one.label != "unclear" and is_missed(one):
            print(f"{one.name}: {one.label}, with alarms {one.alarms}")
    print(*report(verdicts), sep="\n")


if __name__ == "__main__":
    main()
