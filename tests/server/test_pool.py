"""Who gets a worker, and how many threads."""

import random

from paretime import v1
from tests.server.scripted import staged


def name_of(worker):
    return v1.SolveRequest.FromString(worker.assignment.request).project.name


@staged(workers=3, threads=4)
async def test_running_solves_never_hold_more_threads_than_there_are(stage):
    chance = random.Random(5)
    solves = [
        stage.solve(threads=chance.choice([0, 1, 2, 3, 9]), lane=chance.choice([None, "a", "b"]))
        for _ in range(200)
    ]
    running, most = [], 0
    while not all(solve.result.done() for solve in solves):
        await stage.settle()
        while len(running) < len(stage.pool.leases):
            running.append(await stage.next_worker())
        most = max(most, sum(worker.assignment.threads for worker in running))
        running.pop(chance.randrange(len(running))).finish(status=v1.STATUS_OPTIMAL)
        await stage.settle()
    assert most == 4


@staged()
async def test_calls_alternate_with_bulk_work_and_batches_with_each_other(stage):
    for name, lane in [*[("a", "a")] * 4, *[("b", "b")] * 2, *[("-", None)] * 3]:
        stage.solve(name, lane=lane)
    order = ""
    for _ in range(9):
        worker = await stage.next_worker()
        order += name_of(worker)
        worker.finish(status=v1.STATUS_OPTIMAL)
    assert order == "a-a-b-aba"


@staged(workers=4, threads=4)
async def test_lone_call_gets_every_thread_and_queued_ones_share_them(stage):
    for _ in range(5):
        stage.solve()
    first = await stage.next_worker()
    assert first.assignment.threads == 4
    first.finish(status=v1.STATUS_OPTIMAL)
    assert [(await stage.next_worker()).assignment.threads for _ in range(4)] == [1, 1, 1, 1]


@staged(workers=3, threads=3, reserve=1)
async def test_reserved_worker_is_left_to_single_calls(stage):
    for _ in range(5):
        stage.solve("bulk", lane="batch", threads=1)
    await stage.settle()
    stage.solve("call")
    assert [name_of(await stage.next_worker()) for _ in range(3)] == ["bulk", "bulk", "call"]
