"""The calls that solve nothing: files in and out, comparisons, and the page's drawings."""

import functools
from importlib import import_module
from typing import Any

from paretime.server.requests.admission import Admission
from paretime.server.requests.validator import Inspector
from paretime.server.rpc.call import Call, Method
from paretime.v1 import Fault, InvalidInputError
from paretime.v1._limits import MAX_BYTES
from paretime.v1._transport import check_size

_FUNCTIONS = {
    "ReadProject": "paretime.server.files.reading.read_project",
    "WriteAnswer": "paretime.server.files.writing.write_answer",
    "CompareScenarios": "paretime.server.files.comparing.compare_scenarios",
}
_PAGE_FUNCTION = "paretime.server.page.calls.answer"


class Documents:
    """They have processes of their own, so they neither wait for a solve nor hold one up."""

    def __init__(self, admission: Admission, helpers: Inspector) -> None:
        self._admission, self._helpers = admission, helpers

    def methods(self) -> dict[str, Method]:
        """Return the handlers by RPC name."""
        return {name: functools.partial(self._run, path) for name, path in _FUNCTIONS.items()}

    async def page(self, call: Any) -> bytes:
        """Answer `POST /page/NAME`."""
        return await self._run(_PAGE_FUNCTION, call, call.path.rpartition("/")[2])

    async def _run(self, function: str, call: Call, *leading: str) -> bytes:
        self._admission.check_open()
        check_size(len(call.request))
        self._helpers.check_room(call.request)
        return await self._helpers.run(_called, call.request, function, leading)


def _called(data: bytes, function: str, leading: tuple[str, ...]) -> bytes:
    """Functions go by name, so that the serving process loads no reader and no chart."""
    module, _, name = function.rpartition(".")
    answer: bytes = getattr(import_module(module), name)(*leading, data)
    if len(answer) > MAX_BYTES:
        reason = f"The answer has {len(answer):,} bytes; the limit is {MAX_BYTES // 2**20} MiB."
        raise InvalidInputError([Fault("", reason)])
    return answer
