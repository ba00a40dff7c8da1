import subprocess
import sys

import pytest

COLD_KERNELS = """
import sys
from numba.core.dispatcher import Dispatcher
from paretime import engine

engine.warm_up()
modules = [module for name, module in sys.modules.items() if name.startswith("paretime.")]
found = {value for m in modules for value in vars(m).values() if isinstance(value, Dispatcher)}
kernels = [kernel for kernel in found if not kernel.targetoptions.get("no_cpython_wrapper")]
print(len(kernels) > 10, [kernel.__name__ for kernel in kernels if not kernel.signatures])
"""


def test_warming_up_leaves_no_kernel_to_compile_inside_a_time_limit():
    run = subprocess.run([sys.executable, "-c", COLD_KERNELS], capture_output=True, text=True)
    assert run.stdout.strip() == "True []", run.stderr


PLAIN_NJIT = """
import numba
numba.__version__ = "0.99.0"
from paretime import engine
from paretime.model.jit import kernel
from tests.data import case

print(kernel.internals, engine.solve(case("bridge"), method="cp-sat").schedule.makespan)
"""


def test_an_unknown_numba_gets_plain_njit():
    run = subprocess.run([sys.executable, "-c", PLAIN_NJIT], capture_output=True, text=True)
    assert run.stdout.strip() == "None 60.0", run.stderr


LATE_KERNELS = """
import sys
from paretime import v1
from paretime.engine.run import Hooks, run
from paretime.model.jit.store import Store
from paretime.v1._plain import build_request
from tests.data import case

def load(store, name, key, load=Store.load):
    asked.append(name)
    return load(store, name, key)

Store.load, asked = load, []
plan = case(sys.argv[1])
earlier = v1.Schedule(activities=[{"id": a.id, "mode": 1} for a in plan.activities])
for kind, fields in [
    (v1.SolveRequest, {"critical_chain": True}),
    (v1.SolveCurveRequest, {}),
    (v1.SolveRequest, {"objective": "cost", "start_from": earlier}),
]:
    request = build_request(kind, plan, fields | {"time_limit": 0.3, "method": sys.argv[2]})
    run(request, Hooks(on_start=lambda _: asked.clear()))
    print(asked)
"""


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("bridge", "auto"),
        ("whole-days/calendars-lags", "auto"),
        ("mixed-linear-lags", "auto"),
        ("two-phase", "cp-sat"),
    ],
)
def test_a_first_request_needs_no_kernel_once_its_clock_runs(name, method):
    command = [sys.executable, "-c", LATE_KERNELS, name, method]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.stdout.split() == ["[]"] * 3, run.stderr
