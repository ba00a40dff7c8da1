import random

import numpy as np
import pytest

from paretime.model.link_ends import LINK_ENDS
from paretime.model.review.logic import HEADINGS, review
from tests.building import activity, link, project


def plan(names, *links, **own):
    return project(
        *(activity(name, **{"duration": 2, **own.get(name, {})}) for name in names), links=links
    )


def found(given, kind):
    return [finding.path for finding in review(given) if finding.kind == kind]


def test_a_sound_network_has_no_findings():
    assert review(project()) == []
    assert (
        review(plan("abcd", link("a", "b"), link("a", "c"), link("b", "d"), link("c", "d"))) == []
    )


def test_each_kind_is_told_in_order():
    given = plan(
        "abcde",
        link("a", "b", min_lag=-1),
        link("b", "c", max_lag=3),
        link("c", "d"),
        link("b", "d"),
        d={"latest_finish_date": "2027-03-31"},
        e={"earliest_start": 2},
    )
    given.calendar.start = "2027-03-01"
    findings = review(given)
    assert list(dict.fromkeys(finding.kind for finding in findings)) == list(HEADINGS)
    assert [finding[1:] for finding in findings] == [
        ("activities[0]", ("a",), '"a" has no predecessor.'),
        ("activities[4]", ("e",), '"e" has no predecessor.'),
        ("activities[3]", ("d",), '"d" has no successor.'),
        ("activities[4]", ("e",), '"e" has no successor.'),
        ("links[0].min_lag", ("a", "b"), '"b" may start at most 1 before "a" finishes.'),
        ("activities[3].latest_finish_date", ("d",), '"d" must finish by 23 (2027-03-31).'),
        ("links[1].max_lag", ("b", "c"), '"c" must start at most 3 after "b" finishes.'),
        (
            "links[3]",
            ("b", "d"),
            'The finish-to-start link from "b" to "d" follows from the links through "c".',
        ),
    ]


def test_an_end_that_dangles_is_open_unless_it_is_a_milestones():
    links = link("a", "b", "finish_to_finish"), link("b", "c", "start_to_start")
    assert [(f.kind, f.activities) for f in review(plan("abc", *links))] == [
        ("open_start", ("b",)),
        ("open_finish", ("b",)),
    ]
    assert review(plan("abc", *links, b={"duration": 0})) == []


def test_each_project_of_a_portfolio_has_its_own_ends():
    given = plan("abcd", link("a", "b"), link("c", "d"))
    assert len(review(given)) == 4
    given.subprojects.add(id="one", activities="ab")
    given.subprojects.add(id="two", activities="cd")
    assert review(given) == []


def test_started_work_is_history_and_implies_no_link():
    links = link("a", "b"), link("b", "c"), link("a", "c"), link("a", "b", min_lag=-1)
    assert found(plan("abc", *links), "redundant_link") == ["links[2]", "links[3]"]
    assert review(plan("abc", *links, b={"progress": {"actual_start": 0}, "pinned_start": 1})) == []


def test_a_lag_is_implied_only_by_one_as_long_on_its_calendar():
    lags = [{"min_lag": 2}, {"min_lag": 3}, {"min_lag": 1, "calendar": "elapsed"}, {}]
    given = plan("ab", *(link("a", "b", **lag) for lag in lags))
    given.calendar.start = "2027-03-01"
    assert found(given, "redundant_link") == ["links[0]", "links[3]"]


def least_gaps(size, links):
    """The longest paths between all starts and finishes, when work may take no time."""
    gap = np.where(np.eye(2 * size), 0, -np.inf)
    gap[range(0, 2 * size, 2), range(1, 2 * size, 2)] = 0
    for entry in links:
        from_finish, to_finish = LINK_ENDS[entry.type]
        arc = 2 * int(entry.predecessor) + from_finish, 2 * int(entry.successor) + to_finish
        gap[arc] = max(gap[arc], entry.min_lag)
    for k in range(2 * size):
        gap = np.maximum(gap, gap[:, [k]] + gap[[k]])
    return gap


@pytest.mark.parametrize(("lags", "has_loops"), [([0], False), ([0], True), ([0, 0, 2, -1], False)])
def test_all_redundant_links_can_go_together_and_no_plain_one_is_missed(lags, has_loops):
    removed = 0
    for seed in range(60):
        rng, links = random.Random(seed), []
        for _ in range(12):
            pair = rng.sample("012345", 2)
            pair = pair if has_loops else sorted(pair)
            links.append(link(*pair, rng.randrange(5), min_lag=rng.choice(lags)))
        given = plan("012345", *links)
        named = found(given, "redundant_link")
        rest = [entry for k, entry in enumerate(given.links) if f"links[{k}]" not in named]
        gaps = least_gaps(6, given.links)
        assert (least_gaps(6, rest) == gaps).all(), seed
        for k in range(len(rest)) if lags == [0] and not has_loops else ():
            assert (least_gaps(6, rest[:k] + rest[k + 1 :]) != gaps).any(), seed
        removed += len(named)
    assert removed > 60
