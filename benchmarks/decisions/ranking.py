"""Which crew to add: a full ranking within its time limit, and how far its savings are from those
that a long solve of each version finds.

python -m benchmarks.decisions.ranking
python -m benchmarks.decisions.ranking --projects 1 --reference-seconds 10
"""

import argparse
import time
from copy import deepcopy
from random import Random

from benchmarks.generators import network
from paretime import engine, v1


def site(activities: int, resources: int, seed: int = 0) -> v1.Project:
    """Return a project whose resources range from very scarce to hardly so."""
    random, project = Random(seed), v1.Project()
    capacities = random.sample([7 + 7 * r // resources for r in range(resources)], resources)
    names = [project.resources.add(id=f"R{r + 1}", capacity=c).id for r, c in enumerate(capacities)]
    for j in range(activities):
        demands = {
            name: random.randint(1, 4) for name in random.sample(names, random.randint(2, 4))
        }
        project.activities.add(id=str(j)).modes.add(duration=random.randint(1, 10), demands=demands)
    for tail, head in network(activities, 0.1, random):
        project.links.add(predecessor=str(tail), successor=str(head))
    return project


def solved_apart(project: v1.Project, names: list[str], **fields: float) -> list[float]:
    """Return the savings that separate solves find."""
    base, savings = engine.solve(project, **fields).schedule, []  # type: ignore[arg-type]
    for name in names:
        more = deepcopy(project)
        next(resource for resource in more.resources if resource.id == name).capacity += 1
        found = engine.solve(more, **fields).schedule  # type: ignore[arg-type]
        savings.append(max(0, base.makespan - found.makespan))
    return savings


def main() -> None:
    """Print each ranking, and its time beside the target."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--activities", type=int, default=300)
    parser.add_argument("--resources", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--projects", type=int, default=2)
    parser.add_argument("--reference-seconds", type=float, help="solve each version for this long")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    engine.warm_up()
    fields = {"threads": given.threads, "seed": given.seed}
    for number in range(given.projects):
        project, began = site(given.activities, given.resources, number), time.monotonic()
        answer = engine.rank_resources(project, time_limit=given.seconds, **fields)
        seconds, savings = time.monotonic() - began, answer.resources
        if violations := engine.check_schedule(project, answer):
            raise SystemExit(violations[0])
        print(f"project {number}: makespan {answer.schedule.makespan:g}, bound {answer.bound:g}")
        print(f"  {len(savings)} resources in {seconds:.2f} s (target: all in {given.seconds:g} s)")
        capacity = {resource.id: resource.capacity for resource in project.resources}
        rows = {
            "capacity": [capacity[s.id] for s in savings],
            "saved": [s.saved for s in savings],
            "at most": [s.most_saved for s in savings],
        }
        if given.reference_seconds:
            names = [saving.id for saving in savings]
            rows["apart"] = solved_apart(
                project, names, time_limit=given.reference_seconds, **fields
            )
        print(f"  {'':8}", *(f"{saving.id:>4}" for saving in savings))
        for title, row in rows.items():
            print(f"  {title:8}", *(f"{figure:4g}" for figure in row))
        for warning in answer.warnings:
            print(f"  {warning}")


if __name__ == "__main__":
    main()
