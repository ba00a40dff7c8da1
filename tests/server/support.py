"""What the tests of a real server share."""

import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from benchmarks.load.deadlines import endless_project
from benchmarks.load.server import wait_for
from paretime.model.checker.schedule import check_schedule
from paretime.v1.scheduler_pb2_grpc import SchedulerServiceStub
from tests.data import case

ENDLESS = endless_project()
SMALL = case("longer-is-sooner")
SMALL_ONES = [case(name) for name in ("bridge", "longer-is-sooner", "hired-neutral")]
PATIENCE = 120


def passes(project, schedule):
    return len(schedule.activities) > 0 and not check_schedule(project, schedule).violations


def plain_channel(server):
    """Return a channel with gRPC's default limits, as a caller in any language has."""
    return grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)])


def stub_of(channel):
    return SchedulerServiceStub(channel)


def health_of(channel, service=""):
    response = health_pb2_grpc.HealthStub(channel).Check(
        health_pb2.HealthCheckRequest(service=service), timeout=PATIENCE
    )
    return health_pb2.HealthCheckResponse.ServingStatus.Name(response.status)


class Running:
    """A streamed solve that goes on in the background until it is stopped."""

    def __init__(self, solve, project=ENDLESS, **fields):
        self.updates = []
        self._cancel = threading.Event()
        self._thread = ThreadPoolExecutor(1)
        fields = {"time_limit": 600, "threads": 1, **fields}
        self.future = self._thread.submit(
            solve, project, on_update=self.updates.append, cancel=self._cancel, **fields
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._cancel.set()
        self._thread.shutdown()

    def schedules(self):
        return [update.schedule for update in self.updates if update.HasField("schedule")]

    def points(self):
        return [point for update in self.updates for point in update.points]

    def wait_for_news(self):
        wait_for(lambda: self.schedules() or self.points() or self.future.done())
        assert not self.future.done(), self.future.result()

    def stop(self):
        self._cancel.set()
        return self.future.result(PATIENCE)
