"""Runs SCIP or toulbar2 for `freqcut bench`.

    driver.py SOLVER                                       prints its version
    driver.py SOLVER FILE ANSWER SEED SECONDS [OPTION...]  solves FILE and writes ANSWER as JSON

The times cover reading and solving, and leave out the interpreter, the import and taking the solution.
"""

from __future__ import annotations

import json
import math
import sys
import time
from dataclasses import asdict, dataclass


@dataclass
class Claim:
    proved: bool
    timed: dict[str, float]
    bound: float | None = None
    objective: float = 0
    values: dict[int, float] | None = None


class Clock:
    def __init__(self) -> None:
        self.wall = time.perf_counter()
        self.cpu = time.process_time()

    def read(self) -> dict[str, float]:
        return {"wall_seconds": time.perf_counter() - self.wall, "cpu_seconds": time.process_time() - self.cpu}


def version(solver: str) -> str:
    if solver == "scip":
        import pyscipopt

        return f"SCIP {pyscipopt.Model().version()} (pyscipopt {pyscipopt.__version__})"
    from importlib import metadata

    import pytoulbar2.pytb2  # noqa: F401  (the package alone hides a failure to load)

    return f"pytoulbar2 {metadata.version('pytoulbar2')}"


def solve_scip(path: str, seed: int, seconds: float) -> Claim:
    import pyscipopt

    model = pyscipopt.Model()
    model.setParams({"limits/gap": 0.0, "lp/threads": 1, "randomization/randomseedshift": seed})
    clock = Clock()
    model.readProblem(path)
    model.setParam("limits/time", max(seconds - clock.read()["wall_seconds"], 0.0))
    model.optimize()
    timed = clock.read()
    status = model.getStatus()
    proved = status in ("optimal", "infeasible", "inforunbd")
    if not proved and status not in ("timelimit", "userinterrupt"):
        sys.exit(f"its status is {status}")
    claim = Claim(proved, timed, model.getDualbound())
    if model.getNSols() > 0:
        best = model.getBestSol()
        claim.objective = model.getSolObjVal(best)
        claim.values = {int(x.name[1:]): model.getSolVal(best, x) for x in model.getVars()}
    return claim


# What each option of the executable sets in the module. -A and -O need calls of their own.
TOULBAR2_OPTIONS: dict[str, dict[str, int]] = {
    "-A": {},
    "-O=-3": {},
    "-B=1": {"btdMode": 1},
    "-V": {"vacValueHeuristic": 1},
    "-l": {"lds": 4},
    "-vacint": {"FullEAC": True},
}


def solve_toulbar2(path: str, seed: int, seconds: float, options: list[str]) -> Claim:
    import pytoulbar2

    network = pytoulbar2.CFN(vac=int("-A" in options), seed=seed + 1, verbose=0)
    for option in options:
        for name, value in TOULBAR2_OPTIONS[option].items():
            setattr(network.Option, name, value)
    if "-O=-3" in options:
        network.Option.setVarOrder("-3")
    # The wrapper's own Read and Solve would add work in Python to the time.
    solver = network.CFN
    clock = Clock()
    solver.timer(math.ceil(seconds))
    try:
        solver.read(path)
        solver.solve()
    except network.Contradiction:
        return Claim(True, clock.read())
    except network.SolverOut:
        return Claim(False, clock.read())
    timed = clock.read()
    solver.timerStop()
    claim = Claim(not network.Option.limited and timed["wall_seconds"] < math.ceil(seconds), timed)
    if math.isfinite(solver.getDDualBound()):
        claim.bound = solver.getDDualBound()
    if solver.solutions():
        claim.objective, claim.values = solver.solutionCost(), dict(enumerate(solver.solution()))
    return claim


def main(solver: str, args: list[str]) -> None:
    if not args:
        print("found", json.dumps({"python": sys.executable, "version": version(solver)}))
        return
    path, answer, seed, seconds, *options = args
    if solver == "scip":
        claim = solve_scip(path, int(seed), float(seconds))
    else:
        claim = solve_toulbar2(path, int(seed), float(seconds), options)
    with open(answer, "w", encoding="utf-8") as file:
        json.dump(asdict(claim), file)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
