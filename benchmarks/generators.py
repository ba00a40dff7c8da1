"""Seeded generators for the projects of three papers' experiments, and for mixed projects.

RanGen2 and ProGen/max, which the papers used, are not at hand: `network` stands in for both.
"""

import math
from collections.abc import Collection
from random import Random

import numpy as np

from paretime import v1
from paretime.v1 import Mode, Project


def network(activities: int, serial: float, random: Random) -> list[tuple[int, int]]:
    """Return (predecessor, successor) pairs, sorted by successor.

    `serial` is RanGen2's indicator I2: the longest chain has 1 + serial x (activities - 1) members.
    """
    depth = 1 + round(serial * (activities - 1))
    level = sorted([*range(depth), *random.choices(range(depth), k=activities - depth)])
    first = np.searchsorted(level, range(depth + 1)).tolist()
    pairs = set()
    for j in range(first[1], activities):
        pairs.add((random.randrange(first[level[j] - 1], first[level[j]]), j))
        if random.random() < 0.3:
            earlier = max(0, level[j] - 1 - int(random.expovariate(0.3)))
            pairs.add((random.randrange(first[earlier], first[earlier + 1]), j))
    followed = {tail for tail, _ in pairs}
    for j in range(first[-2]):
        if j not in followed:
            later = min(depth - 1, level[j] + 1 + int(random.expovariate(0.5)))
            pairs.add((j, random.randrange(first[later], first[later + 1])))
    return sorted(pairs, key=lambda pair: pair[::-1])


def li_xu_wei(
    activities: int, modes: tuple[int, int] = (4, 20), serial: float = 0.5, seed: int = 0
) -> Project:
    """Return a project without resources, as in section 5.1 of Li, Xu and Wei (2018)."""
    random, project = Random(seed), Project()
    for j in range(activities):
        durations = sorted(random.sample(range(1, 51), random.randint(*modes)), reverse=True)
        cost, longer, made = random.randint(1, 10), durations[0], []
        for duration in durations:
            cost += random.randint(1, 8) * (longer - duration)
            made.append(Mode(duration=duration, cost=cost))
            longer = duration
        project.activities.add(id=str(j + 1), modes=made[::-1])
    _link(project, network(activities, serial, random))
    return project


def wuliang_chengen(
    psplib: Project, seed: int = 0, crashed_share: float = 0.6, overtime_factor: float = 3.5
) -> Project:
    """Return a PSPLIB multi-mode project with overtime and costs.

    These are the five steps of section 4 of Wuliang and Chengen (2009). The seed draws each
    resource's rate, which the paper gives only for its example.
    """
    random, project = Random(seed), Project(links=psplib.links)
    capacity = {r.id: r.capacity for r in psplib.resources if not r.nonrenewable}
    for name, most in capacity.items():
        rate = random.randint(1, 3)
        project.resources.add(
            id=name, capacity=most, holding_rate=rate, overtime_rate=overtime_factor * rate
        )
    for activity in psplib.activities:
        longest: dict[frozenset[str], Mode] = {}
        for mode in sorted(activity.modes, key=lambda mode: mode.duration):
            demands = {name: x for name, x in mode.demands.items() if name in capacity and x}
            if all(amount <= capacity[name] for name, amount in demands.items()):
                made = longest[frozenset(demands)] = Mode(
                    duration=3 * mode.duration, demands=demands
                )
                if made.duration:
                    made.overtime.duration = math.ceil(crashed_share * made.duration - 1e-9)
        project.activities.add(id=activity.id, modes=longest.values())
    return project


def seyed_hosseini(
    activities: int, modes: int = 2, resources_per_mode: int = 1, seed: int = 0
) -> Project:
    """Return a project with resource crashing and general lags, which always has a schedule.

    Modes follow Tables 4 and 5 of Seyed-Hosseini, Sabzehparvar and Nouri (2007). The capacities
    and the lags' sizes, which the paper does not give legibly, are ours.
    """
    random, project = Random(seed), Project(time_step=0.01, due=0, late_penalty=100)
    for r in range(modes * resources_per_mode):
        project.resources.add(id=f"R{r + 1}", capacity=random.randint(8, 12), unit_cost=1)
    names = [resource.id for resource in project.resources]
    for j in range(activities):
        made = [_crashable(names[m::modes], random) for m in range(modes)]
        project.activities.add(id=str(j + 1), modes=made)
    _link(project, network(activities, 0.3, random))
    # Each maximum lag admits one plain schedule, which runs one activity at a time in each mode.
    free, start, finish = [0.0] * modes, {}, {}
    for activity in project.activities:
        links = [link for link in project.links if link.successor == activity.id]
        for link in links:
            if random.random() < 0.5:
                link.type, link.min_lag = v1.LINK_TYPE_START_TO_START, random.randint(2, 8)
        since = [(start if link.type else finish)[link.predecessor] for link in links]
        ready = [time + link.min_lag for time, link in zip(since, links, strict=True)]
        mode = free.index(min(free))
        start[activity.id] = max([free[mode], *ready])
        free[mode] = finish[activity.id] = start[activity.id] + activity.modes[mode].duration
        for time, link in zip(since, links, strict=True):
            if random.random() < 0.3:
                link.max_lag = start[activity.id] - time + random.randint(0, 3)
    return project


def mixed(activities: int, features: Collection[str], seed: int = 0) -> Project:
    """Return a project with three modes, three resources and the named features.

    They are: overtime, linear, fuzzy, hire, shifts and budgeted (a tight nonrenewable resource).
    """
    random = Random(seed)
    project = Project(indirect_cost=random.randint(8, 16))
    for r in range(3):
        resource = project.resources.add(
            id=f"R{r + 1}", capacity=random.randint(9, 13), overtime_rate=1, usage_rate=0.5
        )
        if "hire" in features:
            resource.available_from = random.randint(0, 6)
            resource.due = random.randint(2 * activities, 3 * activities)
            resource.late_penalty = random.randint(5, 11)
        if "shifts" in features:
            time = random.randint(activities, 2 * activities)
            resource.capacity_changes.add(time=time, capacity=random.choice((0, 4)))
            resource.capacity_changes.add(time=time + 3, capacity=resource.capacity + 1)
    if "budgeted" in features:
        project.resources.add(id="N1", nonrenewable=True, capacity=4 * activities, unit_cost=3)
    for j in range(activities):
        durations = sorted(random.sample(range(2, 13), 3), reverse=True)
        made = [_mixed_mode(m, d, features, random) for m, d in enumerate(durations)]
        project.activities.add(id=str(j + 1), modes=made)
    _link(project, network(activities, 0.3, random))
    return project


def _link(project: Project, pairs: list[tuple[int, int]]) -> None:
    for tail, head in pairs:
        project.links.add(predecessor=str(tail + 1), successor=str(head + 1))


def _crashable(names: list[str], random: Random) -> Mode:
    """Return a mode whose work is constant, with the slopes of Eq. 40 or 41."""
    mode = Mode(duration=random.randint(5, 10))
    least = [random.randint(1, 5) for _ in names]
    most = [round(random.uniform(0.01, 3), 2) for _ in names]
    # The hyperbola of Eq. 60 depends on the extras' sum alone, so its chord gives each one slope.
    slope = math.floor(100 * mode.duration / (sum(least) + sum(most))) / 100
    for name, amount, extra in zip(names, least, most, strict=True):
        mode.demands[name] = amount
        mode.resource_crash.extras[name].max_extra = extra
        mode.resource_crash.extras[name].time_saved = slope
    return mode


def _mixed_mode(rank: int, duration: int, features: Collection[str], random: Random) -> Mode:
    mode = Mode(duration=duration, cost=random.randint(25, 80) + rank * random.randint(40, 80))
    for name in random.sample(("R1", "R2", "R3"), 2):
        mode.demands[name] = random.randint(1, 4) + 2 * rank
    if "budgeted" in features:
        mode.demands["N1"] = random.randint(2, 4) + 2 * rank
    kinds = [kind for kind in ("overtime", "linear", "fuzzy") if kind in features]
    kind = random.choice(kinds) if kinds and duration > 3 and random.random() < 0.6 else ""
    if kind == "overtime":
        mode.overtime.duration = round(0.6 * duration)
    elif kind == "linear":
        mode.linear_crash.min_duration = duration - random.randint(1, 2)
        mode.linear_crash.cost_per_time = random.randint(15, 45)
    elif kind == "fuzzy":
        mode.ClearField("duration")
        low, high = duration - random.randint(0, 2), duration + random.randint(0, 4)
        mode.fuzzy_duration.CopyFrom(v1.FuzzyDuration(low=low, likely=duration, high=high))
    return mode
