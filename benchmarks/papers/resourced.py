"""The experiments of the four papers with resources, and the five searches on mixed projects."""

import math
from functools import partial
from itertools import product
from pathlib import Path
from statistics import mean

import numpy as np

from benchmarks import generators
from benchmarks.papers.runs import Target, case, exact, exact_curve, gap, pairs, point, table, timed
from paretime import engine, v1
from paretime.formats import read_project
from paretime.heuristics.encoding.options import list_options
from paretime.heuristics.published.evaluator import Trials
from paretime.heuristics.published.two_phase_ga import allocate
from paretime.model.compiler.build import compile_project
from paretime.model.search.goal import Goal
from paretime.model.search.pareto import Point, choose, efficient
from paretime.model.search.stop import Stop
from paretime.model.search.task import Task

WEIGHTS = [(10, 1), (8, 1), (5, 1), (3, 1), (2, 1), (1, 1), (1, 2), (1, 3), (1, 5), (1, 8), (1, 10)]
_MIXES = [
    "overtime hire",
    "fuzzy hire budgeted",
    "shifts linear",
    "overtime linear hire shifts budgeted",
]


def ga(data: Path, seed: int) -> list[Target]:
    """Wuliang and Chengen, Tables 1 and 4."""
    rows, targets = [], []
    for folder, rates in (("j10-mm", (0.01, 0.03, 0.05, 0.07)), ("j20-mm", (0.05,))):
        problems = []
        for number, path in enumerate(sorted((data / folder).glob("*.mm"))):
            project = generators.wuliang_chengen(read_project(path), seed + number)
            ends = [exact(project, objective=end).schedule.makespan for end in ("makespan", "cost")]
            deadline = (3 * ends[0] + ends[1]) // 4
            best = exact(project, deadline=deadline)
            if best.status == v1.STATUS_OPTIMAL:
                problems.append((project, deadline, best.schedule.cost.total))
        for rate in rates if problems else ():
            solve = partial(timed, method="ga", objective="cost", seed=seed)
            answers = [
                solve(p, deadline=d, parameters={"mutation_rate": rate}) for p, d, _ in problems
            ]
            gaps = [gap(a, problem[2]) for a, problem in zip(answers, problems, strict=True)]
            seconds, hits = (
                mean(a.statistics.seconds for a in answers),
                mean(g < 1e-9 for g in gaps),
            )
            rows.append(
                (folder, len(gaps), rate, f"{hits:.0%}", f"{mean(gaps):.2f}%", f"{seconds:.2f}")
            )
            if rate == 0.05:
                is_met = mean(gaps) <= 1.5 and seconds < 1
                targets.append(Target(f"ga within 1.5% in under 1 s on {folder}", is_met))
    table(("set", "problems", "mutation", "optimal", "mean deviation", "CPU seconds"), rows)
    example = case("overtime-table4")
    answer = engine.solve_curve(example, method="ga", seed=seed)
    curves = (("ga", pairs(answer)), ("proven", exact_curve(example)))
    table(("Table 4", "curve"), ((name, "; ".join(map(point, curve))) for name, curve in curves))
    return targets or [Target(f"ga on the PSPLIB files, of which {data} has none", False)]


def decodable_curve(project: v1.Project) -> list[Point]:
    """Return the best that the parallel decoder reaches, by trying every list of modes."""
    instance = compile_project(project)
    task, options = Task(instance, Goal(None, instance.horizon), Stop()), list_options(instance)
    counts = np.diff(options.first).tolist()
    with Trials(task, v1.METHOD_GA_TWO_PHASE, options) as trials:
        for begin in range(0, math.prod(counts), 10_000):
            numbers = np.arange(begin, min(begin + 10_000, math.prod(counts)))
            allocate(
                trials, np.column_stack(np.unravel_index(numbers, counts)) + options.first[:-1]
            )
    return efficient(
        (float(found.makespan * instance.time_step), float(found.cost * instance.cost_unit))
        for found in task.archive.solutions()
    )


def ga_two_phase(_: Path, seed: int) -> list[Target]:
    """Nader Abadi, Roghanian and Aghassi, section 6 B."""
    project, rows = case("two-phase"), []
    reachable, proven = decodable_curve(project), exact_curve(project)
    solve = partial(timed, project, method="ga-two-phase", objective="weighted", seed=seed)
    for weights in WEIGHTS:
        answer = solve(time_weight=weights[0], cost_weight=weights[1])
        found = (answer.schedule.makespan, answer.schedule.cost.total)
        best, ideal = (
            c[choose(c, v1.OBJECTIVE_WEIGHTED, *weights)[0]] for c in (reachable, proven)
        )
        least = min(cost for time, cost in proven if time <= found[0])
        cells = (*map(point, (found, best, ideal)), f"{gap(answer, least):.1f}%")
        rows.append(("{} : {}".format(*weights), *cells, f"{answer.statistics.seconds:.2f}"))
    table(
        ("time : cost", "found", "decoder's best", "proven", "above the curve", "CPU seconds"), rows
    )
    return [Target("ga-two-phase at its decoder's best", all(row[1] == row[2] for row in rows))]


def ga_continuous(_: Path, seed: int) -> list[Target]:
    """Seyed-Hosseini, Sabzehparvar and Nouri, Tables 6 and 7, with two projects a category."""
    rows, every_gap, slowest = [], [], 0.0
    for activities in (10, 20, 30, 40, 50):
        gaps, seconds, found = [], [], 0
        for number, (modes, each, _) in enumerate(product((2, 3), (1, 2), range(2))):
            project = generators.seyed_hosseini(activities, modes, each, seed + number)
            answer = timed(project, method="ga-continuous", objective="cost", seed=seed)
            seconds.append(answer.statistics.seconds)
            found += answer.HasField("schedule")
            if activities <= 20 and (best := exact(project, 3)).status == v1.STATUS_OPTIMAL:
                gaps.append(gap(answer, best.schedule.cost.total))
        cells = (f"{mean(gaps):.2f}%", f"{max(gaps):.2f}%") if gaps else ("", "")
        rows.append((activities, f"{found} of 8", len(gaps), *cells, f"{max(seconds):.2f}"))
        every_gap, slowest = every_gap + gaps, max(seconds) if found == 8 else math.inf
    table(("activities", "solved", "proven", "mean gap", "worst gap", "most CPU seconds"), rows)
    return [
        Target("ga-continuous within 5% of proven optima", max(every_gap, default=100) <= 5),
        Target("ga-continuous on 50 activities in 2 s", slowest <= 2),
    ]


def tabu(_: Path, seed: int) -> list[Target]:
    """The paper on hired resources, Table 6."""
    rows = []
    for name in ("optimistic", "neutral", "pessimistic"):
        project = case(f"hired-{name}")
        answer = timed(project, method="tabu", objective="balanced", seed=seed)
        found, proven = (answer.schedule.makespan, answer.schedule.cost.total), exact_curve(project)
        best = proven[choose(proven, v1.OBJECTIVE_BALANCED)[0]]
        rows.append(
            (project.pessimism, point(found), point(best), f"{answer.statistics.seconds:.2f}")
        )
    table(("pessimism", "found", "proven min-max point", "CPU seconds"), rows)
    return [Target("tabu at the proven min-max points", all(row[1] == row[2] for row in rows))]


def mixed(_: Path, seed: int) -> list[Target]:
    """The least cost after 20,000 evaluations, on projects that mix the papers' features."""
    names = ("overtime-hire", "fuzzy-hire-budgeted", "shifts-linear")
    projects = [case(f"mixed-{name}") for name in names]
    projects += [generators.mixed(10 + k % 3, _MIXES[k % 4].split(), seed + k) for k in range(12)]
    answers = [(project, exact(project)) for project in projects]
    proven = [(p, a.schedule.cost.total) for p, a in answers if a.status == v1.STATUS_OPTIMAL]
    rows, targets = [], []
    for method in ("ga", "ga-two-phase", "ga-continuous", "tabu", "nsga2", "sd"):
        solve = partial(engine.solve, method=method, objective="cost", max_evaluations=20_000)
        gaps = [gap(solve(p, seed=seed + k), least) for p, least in proven for k in range(3)]
        rows.append((method, len(gaps), f"{mean(gaps):.2f}%", f"{max(gaps):.2f}%"))
        if method == "sd":
            targets.append(Target("sd finds a schedule on mixed projects", max(gaps) < math.inf))
        else:
            targets.append(Target(f"{method} within 5% on mixed projects", max(gaps) <= 5))
    table(("method", "runs", "mean gap", "worst gap"), rows)
    return targets
