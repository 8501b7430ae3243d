"""The order of approximation: which one is used, and what the user is told about it."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from xlrbc.config.build_config import BuildConfig
from xlrbc.errors import InputError, excerpt

Result = TypeVar("Result")


def with_order(config: BuildConfig, typed: object) -> BuildConfig:
    """Apply `--order`, which overrules the model file."""
    if str(typed).strip() not in ("1", "2"):
        raise InputError(f"--order must be 1 or 2, not {excerpt(typed)}.")
    order = int(str(typed))
    if order == 2 and config.model.transition:
        raise InputError(
            f"--order 2 is for a stochastic model. {config.metadata.name} is a perfect-foresight transition, "
            "which is solved exactly. Leave the option out."
        )
    if order == 2 and (reason := config.too_large_for_second_order):
        raise InputError(f"--order 2: {reason} Leave the option out for the first-order solution.")
    return replace(config, order=order)


def order_notes(config: BuildConfig) -> tuple[str, ...]:
    """Return a note if the results are of another order than Dynare's would be."""
    stated, in_dynare = config.model.options.order, config.model.options.dynare_order
    if config.is_second_order:
        return (f"Warning: the file asks for order {stated}, but these results stop at second order.",) * (
            in_dynare > 2
        )
    if in_dynare == 1:
        return ()
    reason = config.too_large_for_second_order
    if not stated:
        advice = f"--order 2 is not available, as {reason}" if reason else "Add --order 2 for the second-order terms."
        return (f"The file gives no order, so these results are of first order; Dynare's default is 2. {advice}",)
    if reason:
        return (_fallback_warning(config, reason),)
    return (f"The file asks for order {stated}, but these results are of first order. --order 2 adds the second.",)


def _fallback_warning(config: BuildConfig, reason: str) -> str:
    stated = config.model.options.order
    return f"Warning: the file asks for order {stated}, but these results are of first order only: {reason}"


def with_first_order_fallback(
    work: Callable[[BuildConfig], Result], config: BuildConfig, cause_of: Callable[[InputError], str] = str
) -> Result:
    """Do `work`. If only the file asked for second order and that fails, repeat it at first order with a warning.

    `cause_of` gives the part of an error's message that is still true once the first order has succeeded.
    """
    try:
        return work(config)
    except InputError as error:
        if config.order or not config.is_second_order:
            raise
        reason = f"the second-order solution failed. {cause_of(error)}"
    return work(replace(config, order=1, notes=(*config.notes, _fallback_warning(config, reason))))
