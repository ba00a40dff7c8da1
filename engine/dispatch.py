"""The one door into the engine: hands each kind of request to the part that answers it."""

from functools import partial
from importlib import import_module
from typing import cast, overload

from paretime import v1
from paretime.engine.run import Hooks, run
from paretime.model.compiler.prices import with_prices_that_fit

AnyRequest = v1.SolveRequest | v1.SolveCurveRequest | v1.SimulateRequest | v1.RankResourcesRequest
AnyResponse = (
    v1.SolveResponse | v1.SolveCurveResponse | v1.SimulateResponse | v1.RankResourcesResponse
)


@overload
def answer(request: v1.SolveRequest, hooks: Hooks) -> v1.SolveResponse: ...
@overload
def answer(request: v1.SolveCurveRequest, hooks: Hooks) -> v1.SolveCurveResponse: ...
@overload
def answer(request: v1.SimulateRequest, hooks: Hooks) -> v1.SimulateResponse: ...
@overload
def answer(request: v1.RankResourcesRequest, hooks: Hooks) -> v1.RankResourcesResponse: ...
def answer(request: AnyRequest, hooks: Hooks) -> AnyResponse:
    """Answer the request, or raise `InvalidInputError`. A plain solve loads no other part."""
    response, warnings = with_prices_that_fit(partial(_answer, hooks=hooks), request)
    response.warnings.extend(warnings)
    return response


def _answer(request: AnyRequest, hooks: Hooks) -> AnyResponse:
    if isinstance(request, v1.RankResourcesRequest):
        ranking = import_module("paretime.engine.decisions.ranking")
        return cast(AnyResponse, ranking.rank(request, hooks))
    if isinstance(request, v1.SimulateRequest):
        simulation = import_module("paretime.engine.risk.simulation")
        return cast(AnyResponse, simulation.simulate(request, hooks))
    if not request.HasField("confidence"):
        return run(request, hooks)
    if isinstance(request, v1.SolveRequest):
        confidence = import_module("paretime.engine.risk.confidence.solve")
        return cast(AnyResponse, confidence.solve(request, hooks))
    return cast(
        AnyResponse,
        import_module("paretime.engine.risk.confidence.curve").solve_curve(request, hooks),
    )
