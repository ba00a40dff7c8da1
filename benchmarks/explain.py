"""How long it takes to explain the infeasible benchmark instances, and cheap causes at full size.

python -m benchmarks.explain
"""

import time
from collections.abc import Iterator

from benchmarks.sets import FOLDER, references
from paretime import engine, v1
from paretime.engine.infeasibility.causes import Causes
from paretime.formats import read_project
from paretime.model.compiler.build import compile_project
from paretime.model.rules.catalogue import Rulebook
from paretime.model.rules.text import Wording

SIZE, WIDTH = 20_000, 100


def layered() -> v1.SolveRequest:
    """Return 200 layers of 100 activities, each after two of the layer before."""
    request = v1.SolveRequest(threads=2)
    project = request.project
    project.resources.add(id="crew", capacity=2 * WIDTH)
    project.resources.add(id="fuel", capacity=3 * SIZE, nonrenewable=True)
    for j in range(SIZE):
        demands = {"crew": 1 + j % 3, "fuel": 2}
        project.activities.add(id=str(j)).modes.add(duration=1 + j * j % 7, demands=demands)
        layer = j - j % WIDTH - WIDTH
        for before in {j % WIDTH, (7 * j + 1) % WIDTH} if layer >= 0 else ():
            project.links.add(predecessor=str(layer + before), successor=str(j))
    return request


def cheap_causes() -> Iterator[tuple[str, v1.SolveRequest]]:
    """Yield the large project, made infeasible in each of four ways."""
    cycle, mode, stock, deadline = (layered() for _ in range(4))
    cycle.project.links.add(predecessor="5003", successor="9003", max_lag=20)
    mode.project.activities[SIZE // 2].modes[0].demands["crew"] = 2 * WIDTH + 1
    stock.project.resources[1].capacity = SIZE
    deadline.deadline = 600
    yield from {"lag cycle": cycle, "no mode": mode, "stock": stock, "deadline": deadline}.items()


def report(name: str, request: v1.SolveRequest, note: str = "") -> None:
    """Solve the request, which must be infeasible, and print what its explanation holds."""
    began = time.monotonic()
    answer = engine.solve(request)
    seconds, conflict = time.monotonic() - began, answer.conflict
    if answer.status != v1.STATUS_INFEASIBLE:
        raise SystemExit(f"{name} was not proven infeasible.")
    print(
        f"{name:18} {seconds:5.2f} s  {len(conflict.rules):4} rules,",
        "minimal," if conflict.minimal else "not proven minimal,",
        f"{len(conflict.repairs)} repairs ({sum(r.least for r in conflict.repairs)} least){note}",
        flush=True,
    )


def main() -> None:
    """Run both parts."""
    engine.warm_up()
    for table in sorted(FOLDER.glob("*/reference.csv")):
        for path, row in references(table.parent.name):
            if row.get("status") == "infeasible":
                request = v1.SolveRequest(project=read_project(path), threads=2)
                report(f"{path.parent.name}/{path.stem}", request)
    for name, request in cheap_causes():
        instance, began = compile_project(request.project), time.monotonic()
        Causes(Wording(Rulebook(request)), instance).find()
        report(name, request, f"; cause found in {1000 * (time.monotonic() - began):.0f} ms")


if __name__ == "__main__":
    main()
