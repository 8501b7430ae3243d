"""Rewrites a model with one lag and one lead at most, every variable dated when it is chosen."""

from collections.abc import Mapping
from typing import NamedTuple

from xlrbc import limits
from xlrbc.errors import InputError
from xlrbc.model.expression import Expression, Leaf, Name, leaves
from xlrbc.model.model import Equation, Model


class FirstOrderForm(NamedTuple):
    """A predetermined k here is the file's k(+1). Auxiliary variables carry longer leads and lags."""

    variables: tuple[str, ...]
    equations: tuple[Equation, ...]
    base: dict[str, str]
    """For each variable, the declared variable or the shock whose steady state it has."""
    offset: dict[str, int]
    """For each variable, how many periods ahead it holds its base."""
    lagged: tuple[str, ...]
    """The state variables: those that appear with a lag."""
    forward: tuple[str, ...]
    """The forward-looking variables: those that appear with a lead."""

    @property
    def state_rows(self) -> list[int]:
        """The position of each state variable among the variables."""
        return [self.variables.index(name) for name in self.lagged]

    @property
    def forward_rows(self) -> list[int]:
        """The position of each forward-looking variable among the variables."""
        return [self.variables.index(name) for name in self.forward]

    def with_auxiliaries(self, steady: Mapping[str, float]) -> dict[str, float]:
        """Extend the steady state of the declared variables to the auxiliary ones."""
        return {**steady, **{name: steady[base] for name, base in self.base.items()}}


def first_order_form(model: Model, *, perfect_foresight: bool = False) -> FirstOrderForm:
    """With `perfect_foresight`, the shocks are known for every period, and keep their dates."""
    base = {name: name for name in model.variables}
    offsets = dict.fromkeys(base, 0)
    links: list[Equation] = []

    def auxiliary_for(name: str, offset: int, origin: Equation) -> str:
        """The variable whose value today is `name`, `offset` periods from today."""
        if offset == 0 and name in model.variables:
            return name
        if len(base) + abs(offset) > 2 * limits.VARIABLES_WITH_AUXILIARIES:
            raise _too_many(model)
        auxiliary = f"{name}[{offset + (name in model.predetermined):+d}]"
        if auxiliary not in base:
            value = one_step(name, offset, origin) if offset else Name(name)
            base[auxiliary], offsets[auxiliary] = name, offset
            links.append(
                Equation(Name(auxiliary), value, f"Defines {auxiliary}", f"{auxiliary} = {value}", origin.line)
            )
        return auxiliary

    def one_step(name: str, offset: int, origin: Equation) -> Name:
        step = 1 if offset > 0 else -1
        return Name(auxiliary_for(name, offset - step, origin), step)

    def retimed(equation: Equation) -> Equation:
        def date(leaf: Leaf) -> Expression:
            if not isinstance(leaf, Name) or (perfect_foresight and leaf.name in model.shocks):
                return leaf
            offset = leaf.offset - (leaf.name in model.predetermined)
            return one_step(leaf.name, offset, equation) if offset else Name(leaf.name)

        return equation.rewritten(date)

    equations = (*[retimed(equation) for equation in model.equations], *links)
    if len(base) > limits.VARIABLES_WITH_AUXILIARIES:
        raise _too_many(model)
    used = {leaf for equation in equations for leaf in leaves(equation.residual)}
    lagged = tuple(name for name in base if Name(name, -1) in used or name in model.predetermined)
    return FirstOrderForm(
        tuple(base), equations, base, offsets, lagged, tuple(name for name in base if Name(name, 1) in used)
    )


def as_written(model: Model, symbol: Name) -> str:
    """A dated variable of the first-order form, in the timing of the file."""
    return str(Name(symbol.name, symbol.offset + (symbol.name in model.predetermined)))


def _too_many(model: Model) -> InputError:
    return InputError(
        f"{model.name}: each period of a lead or lag beyond the first counts as one more variable, "
        f"and the limit is {limits.VARIABLES_WITH_AUXILIARIES} in all."
    )


def dynamic_variables(model: Model) -> list[str]:
    """Return the variables that have a lead or a lag, or all of them if none has.

    Once these have converged, so have the others, even one that hardly moves and so keeps much of its small gap.
    """
    symbols = (leaf for equation in model.equations for leaf in leaves(equation.residual))
    dated = {leaf.name for leaf in symbols if isinstance(leaf, Name) and leaf.offset}
    return [name for name in model.variables if name in dated] or list(model.variables)
