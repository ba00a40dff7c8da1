import subprocess
import sys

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
