"""Rounds prices such as 1000 / 3, whose decimals leave no room to add costs exactly."""

from collections.abc import Callable
from copy import deepcopy
from decimal import Decimal
from typing import Any, TypeVar

from paretime.model.compiler.scaling import PRICES, is_about_costs, numbers_in
from paretime.model.validation.findings import shown
from paretime.v1 import InvalidInputError

Request = TypeVar("Request")
Result = TypeVar("Result")

_MOST_DECIMALS, _DECIMALS, _DIGITS = 6, 4, 6
_MOST_NAMED = 3


def with_prices_that_fit(
    work: Callable[[Request], Result], request: Request
) -> tuple[Result, list[str]]:
    """Do the work for a request or, if its costs do not fit, for a copy with rounded prices.

    Return the result, and a warning if anything was rounded.
    """
    try:
        return work(request), []
    except InvalidInputError as error:
        if not is_about_costs(error) or not (changes := _round(copy := deepcopy(request))):
            raise
    more = f" and {len(changes) - _MOST_NAMED:,} more" * (len(changes) > _MOST_NAMED)
    return work(copy), [
        f"Prices with more than {_MOST_DECIMALS} decimals were rounded to {_DECIMALS}, or to "
        f"{_DIGITS} significant digits if that is finer: {', '.join(changes[:_MOST_NAMED])}{more}."
    ]


def _round(request: Any) -> list[str]:
    changes = []
    for number in numbers_in(request.project, "project"):
        if number.field in PRICES and (price := _rounded(number.value)) != number.value:
            setattr(number.holder, number.field, price)
            changes.append(f"{number.path} from {shown(number.value)} to {shown(price)}")
    return changes


def _rounded(price: float) -> float:
    if round(price, _MOST_DECIMALS) == price:
        return price
    return round(price, max(_DECIMALS, _DIGITS - 1 - Decimal(price).adjusted()))
