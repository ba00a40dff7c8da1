"""How long the review of a plan's logic, and the comparison of two scenarios, take at full size.

python -m benchmarks.decisions.review
"""

import argparse
import time
from copy import deepcopy
from random import Random

from paretime import engine, v1
from paretime.model.review.logic import review


def chain(activities: int, links: int) -> tuple[v1.Project, v1.Schedule]:
    """Return one long chain with further links along it, all redundant, and its schedule."""
    random, project, schedule = Random(0), v1.Project(), v1.Schedule(makespan=activities)
    for j in range(activities):
        project.activities.add(id=str(j)).modes.add(duration=1)
        schedule.activities.add(id=str(j), mode=1, start=j, finish=j + 1)
    for k in range(links):
        tail, head = (
            (k, k + 1) if k < activities - 1 else sorted(random.sample(range(activities), 2))
        )
        project.links.add(predecessor=str(tail), successor=str(head))
    return project, schedule


def main() -> None:
    """Print the seconds of each."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--activities", type=int, default=20_000)
    parser.add_argument("--links", type=int, default=40_000)
    given = parser.parse_args()
    project, schedule = chain(given.activities, given.links)
    began = time.process_time()
    findings = review(project)
    print(f"review: {len(findings):,} findings in {time.process_time() - began:.2f} s")
    changed, later = deepcopy(project), deepcopy(schedule)
    changed.links.pop()
    later.makespan += 1
    for entry in later.activities:
        entry.start, entry.finish = entry.start + 1, entry.finish + 1
    began = time.process_time()
    moves = engine.compare_scenarios((project, schedule), (changed, later)).moves
    print(f"scenarios: {len(moves):,} moves in {time.process_time() - began:.2f} s")


if __name__ == "__main__":
    main()
