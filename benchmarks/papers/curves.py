"""The experiments of Li, Xu and Wei, and their NSGA-II beside pymoo's."""

import time
from itertools import product
from pathlib import Path
from statistics import mean, median

from benchmarks.generators import li_xu_wei
from benchmarks.papers.runs import Target, search, table
from benchmarks.peers.pymoo import pymoo_curve
from paretime import engine, v1
from paretime.model.compiler.build import compile_project
from paretime.model.search.pareto import coverages, hypervolume, reference_point

_MODES = ((4, 4), (8, 8), (4, 20), (8, 30))
_VARIANTS = {
    "BHGA1": (v1.METHOD_NSGA2, {"population": 50, "generations": 50}),
    "BHGA2": (v1.METHOD_NSGA2, {"population": 50, "generations": 100}),
    "BHGA3": (v1.METHOD_NSGA2, {"population": 100, "generations": 50}),
    "BHGA4": (v1.METHOD_NSGA2, {"population": 100, "generations": 100}),
    "SD1": (v1.METHOD_SD, {"deadlines": 50}),
    "SD2": (v1.METHOD_SD, {"deadlines": 100}),
}


def coverage(_: Path, seed: int) -> list[Target]:
    """Tables 3 and 4, with one project for each of the 60 settings."""
    seconds, as_published, by_default = [], [], []
    design = product((100, 200, 300, 400, 500), _MODES, (0.3, 0.5, 0.7))
    for number, (activities, modes, serial) in enumerate(design):
        instance = compile_project(li_xu_wei(activities, modes, serial, seed + number))
        for shares, random_start in ((as_published, True), (by_default, False)):
            runs = [
                search(method, instance, random_start=random_start, **settings)
                for method, settings in _VARIANTS.values()
            ]
            shares.append(coverages([curve for curve, _, _ in runs]))
        seconds.append([spent for _, spent, _ in runs])
    rows = [
        ("seconds of search", *(f"{mean(x):.3f}" for x in zip(*seconds, strict=True))),
        ("coverage, random start", *(f"{mean(x):.2f}" for x in zip(*as_published, strict=True))),
        ("coverage, default start", *(f"{mean(x):.2f}" for x in zip(*by_default, strict=True))),
    ]
    table(("mean", *_VARIANTS), rows)
    return []


def speed(_: Path, seed: int) -> list[Target]:
    """Both methods on 500 activities: the search alone, and the whole checked answer."""
    times, peers, worst = [], [], {"nsga2": 0.0, "sd": 0.0}
    speed_ups, leads = [], []
    for number, modes in enumerate(_MODES):
        project = li_xu_wei(500, modes, 0.5, seed + number)
        instance, name, cells = compile_project(project), "{} to {}".format(*modes), []
        for label, method in (("nsga2", v1.METHOD_NSGA2), ("sd", v1.METHOD_SD)):
            alone = median(search(method, instance)[1] for _ in range(3))
            whole = median(
                engine.solve_curve(project, method=method).statistics.seconds for _ in range(3)
            )
            cells, worst[label] = [*cells, alone, whole], max(worst[label], whole)
        times.append((name, *(f"{cell:.3f}" for cell in cells)))
        ours, _, evaluations = search(v1.METHOD_NSGA2, instance)
        began = time.perf_counter()
        theirs = pymoo_curve(project, evaluations=evaluations, seed=seed)
        spent = time.perf_counter() - began
        curves = (ours, search(v1.METHOD_NSGA2, instance, random_start=True)[0], theirs)
        every = [point for curve in curves for point in curve]
        reference = reference_point(every)
        areas = [hypervolume(c, reference) / hypervolume(every, reference) for c in curves]
        speed_ups.append(spent / cells[0])
        leads.append(areas[0] - areas[2])
        peers.append((name, f"{spent:.2f}", f"{speed_ups[-1]:.0f}", *(f"{a:.2f}" for a in areas)))
    table(("modes", "nsga2 search", "nsga2 answer", "sd search", "sd answer"), times)
    table(("modes", "pymoo seconds", "speed-up", "area: nsga2", "random start", "pymoo"), peers)
    return [
        Target("nsga2 answers on 500 activities in 0.3 s", worst["nsga2"] <= 0.3),
        Target("sd answers on 500 activities in 0.5 s", worst["sd"] <= 0.5),
        Target("nsga2 searches 20 times as fast as pymoo", min(speed_ups) >= 20),
        Target("nsga2 has no less hypervolume than pymoo", min(leads) >= 0),
    ]
