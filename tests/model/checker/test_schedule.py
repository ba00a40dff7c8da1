import pytest

from paretime import v1
from paretime.model.checker.schedule import check_schedule
from tests.building import activity, by_id, link, project


def plan():
    extras = {"extras": {"crew": {"max_extra": 2, "time_saved": 1.5}}}
    return project(
        activity("dig", 4, cost=10, demands={"crew": 2, "fuel": 3}, overtime={"duration": 3}),
        activity(
            "lift",
            6,
            cost=0.1,
            demands={"crane": 1},
            linear_crash={"min_duration": 4, "cost_per_time": 7},
        ),
        activity("pour", 5, cost=0.2, demands={"crew": 1}, resource_crash=extras, latest_finish=19),
        activity(
            "sign",
            modes=[{"duration": 1}, {"duration": 1, "demands": {"fuel": 2}}, {"duration": 2}],
            earliest_start=1,
        ),
        links=[
            link("dig", "lift", min_lag=1, max_lag=5),
            link("lift", "pour", "start_to_finish", min_lag=1),
            link(
                "sign",
                "lift",
                "start_to_start",
                min_lag=-20,
                mode_lags=[{"predecessor_mode": 3, "successor_mode": 1, "min_lag": 9}],
            ),
        ],
        resources=[
            {
                "id": "crew",
                "capacity": 3,
                "usage_rate": 0.5,
                "overtime_rate": 2,
                "holding_rate": 1,
                "capacity_changes": [{"time": 12, "capacity": 1}],
            },
            {"id": "crane", "available_from": 5, "due": 8, "late_penalty": 11},
            {"id": "fuel", "nonrenewable": True, "capacity": 4, "unit_cost": 13},
        ],
        indirect_cost=2,
        due=9,
        late_penalty=17,
        time_step=1,
        demand_step=0.5,
    )


def schedule():
    return v1.Schedule(
        makespan=10,
        cost=v1.Cost(
            total=167.3, direct=10.3, crashing=19, resources=49, indirect=50, penalties=39
        ),
        activities=[
            {"id": "dig", "mode": 1, "start": 0, "finish": 3, "overtime": True},
            {"id": "lift", "mode": 1, "start": 5, "finish": 10},
            {"id": "pour", "mode": 1, "start": 4, "finish": 8, "demands": {"crew": 2}},
            {"id": "sign", "mode": 1, "start": 1, "finish": 2},
        ],
        resources=[{"id": "crane", "peak": 1, "release": 10, "lateness": 2}],
    )


def test_a_schedule_priced_from_the_definition_passes():
    mine = schedule()
    mine.cost.resources, mine.cost.total = 46, 164.3
    assert check_schedule(plan(), mine) == ([], [])


@pytest.mark.parametrize(
    ("name", "change", "complaint"),
    [
        ("dig", {"id": "dug"}, '"dig" is missing'),
        ("dig", {"id": "lift"}, "scheduled 2 times"),
        ("dig", {"mode": 2}, "has no mode 2"),
        ("dig", {"overtime": False}, "lasts 3, but its mode takes 4"),
        ("dig", {"start": -1, "finish": 2}, "from 0 on"),
        ("dig", {"start": 0.5, "finish": 3.5}, "on the grid"),
        ("dig", {"start": float("nan")}, "on the grid"),
        ("dig", {"demands": {"crew": 1, "fuel": 3}}, 'demands of "crew"'),
        ("lift", {"overtime": True}, "has no overtime"),
        ("lift", {"finish": 8}, "lasts 3, but its mode takes 4 to 6"),
        ("lift", {"start": 4}, '"crane" is available from 5'),
        ("lift", {"start": 9, "finish": 14}, "lag of at most 5, but has 6"),
        ("dig", {"start": 2, "finish": 5}, "lag of at least 1, but has 0"),
        ("pour", {"start": 1, "finish": 5}, "lag of at least 1, but has 0"),
        ("sign", {"mode": 3, "finish": 3}, "lag of at least 9, but has 4"),
        ("pour", {"finish": 7}, "lasts 3, but its mode takes 4"),
        ("pour", {"demands": {"crew": 2.25}}, "in steps of 0.5"),
        ("pour", {"demands": {"crew": 3.5}, "finish": 6}, "may add 0 to 2"),
        ("pour", {"start": 2, "finish": 6}, '"crew" is used 4 at time 2, but its capacity is 3'),
        ("pour", {"start": 9, "finish": 13}, '"crew" is used 2 at time 12, but its capacity is 1'),
        ("pour", {"start": 16, "finish": 20}, "after its latest_finish"),
        ("sign", {"start": 0, "finish": 1}, "before its earliest_start"),
        ("sign", {"mode": 2}, '"fuel" is used 5 in all'),
    ],
)
def test_each_kind_of_broken_schedule_is_rejected(name, change, complaint):
    broken = schedule()
    entry = by_id(broken)[name]
    for field, value in change.items():
        entry.demands.update(value) if field == "demands" else setattr(entry, field, value)
    assert complaint in " ".join(check_schedule(plan(), broken).violations)


def test_every_misstated_figure_is_rejected():
    wrong = schedule()
    wrong.makespan, wrong.resources[0].lateness = 9, 0
    assert check_schedule(plan(), wrong).violations == [
        "The makespan is stated as 9, but is 10.",
        "The cost's total is stated as 167.3, but is 164.3.",
        "The cost's resources is stated as 49, but is 46.",
        'The lateness of "crane" is stated as 0, but is 2.',
    ]


@pytest.mark.parametrize(
    ("fields", "status", "complaint"),
    [
        ({"pinned_start": 3}, 0, "not at the 3 of its pin"),
        ({"pinned_mode": 2}, 0, "pinned to mode 2"),
        ({}, 2, "before the status_time"),
        ({"progress": {"actual_start": 0, "mode": 1}}, 1, "not at the 0 of its progress"),
        ({"progress": {"actual_start": 1, "mode": 2}}, 1, "that its progress records"),
        ({"progress": {"actual_start": 1, "mode": 1, "remaining_duration": 9}}, 2, "takes 10"),
    ],
)
def test_pins_and_progress_are_enforced(fields, status, complaint):
    pinned = project(
        activity("A", modes=[{"duration": 4}, {"duration": 4}], **fields), status_time=status
    )
    placed = v1.Schedule(makespan=5, activities=[{"id": "A", "mode": 1, "start": 1, "finish": 5}])
    assert complaint in " ".join(check_schedule(pinned, placed).violations)


def test_decimal_demands_add_up_exactly():
    def verdict(capacity):
        shares = [activity(name, 1, demands={"R": x}) for name, x in (("A", 0.1), ("B", 0.2))]
        placed = [{"id": name, "mode": 1, "finish": 1} for name in "AB"]
        together = project(*shares, resources=[{"id": "R", "capacity": capacity}])
        return check_schedule(together, v1.Schedule(makespan=1, activities=placed)).violations

    assert not verdict(0.3)
    assert verdict(0.29999999999999993)
