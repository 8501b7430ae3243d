"""Computes the expected value of each result cell from the reference solution."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlrbc.config.inputs import FROM_DATA, TYPED
from xlrbc.config.settings import initial_value_states
from xlrbc.contract.tolerances import LEADS, QZ_CRITERIUM, UNIT_ROOT_THRESHOLD, VERIFY_TOLERANCE, ZERO_SD_TOLERANCE
from xlrbc.methods.modules import expected_cells
from xlrbc.model.evaluate import evaluate
from xlrbc.reference import samples
from xlrbc.reference.arrays import NO_NUMBER, Array
from xlrbc.reference.draws import seeded_normals
from xlrbc.reference.moments import noise_scales
from xlrbc.reference.quantities import quantity_values
from xlrbc.reference.reported import FirstOrderSolution, ModelSolution
from xlrbc.reference.scales import tolerance_factor
from xlrbc.verify.diagrams import diagram_expectations, phase_expectations
from xlrbc.verify.expected import Expectations, Expected
from xlrbc.verify.observed import calibration_expectations, data_expectations, measured_shocks, shock_table
from xlrbc.verify.paths import exact_expectations, path_expectations
from xlrbc.workbook.builder import Key
from xlrbc.workbook.paths.levels import LEVEL_PERIODS

# Past this eigenvalue the workbook's doubling cannot tell a finite variance from an infinite one.
_NEARLY_A_UNIT_ROOT = UNIT_ROOT_THRESHOLD - 1e-9
# Past this eigenvalue the workbook's doubling ends before a mean has converged.
_TOO_SLOW_FOR_A_MEAN = 1 - 1e-5
# The kinds of result that can hold `NOT_COMPARED`, as a method's cells can. In any other, infinity is an overflow.
_MAY_BE_SKIPPED = ("phase_matrix", "diagram", "data", "calibrated", "data_calibrated")
# The kinds of result that belong to one variable, by the units in which they are measured.
_IN_OWN_UNITS = ("value", "risk", "mean", "pruned", "path")
_IN_REPORTED_UNITS = ("irf", "sim", "sim_start", "sd", "saddle", "exact", "linear", "exact_gap")


def expectations(
    reference: ModelSolution, kinds: Collection[str], random_shocks: Array | None = None
) -> dict[Key, Expected]:
    """Return the expected values by result.

    `kinds` are the first words of the workbook's result keys; only their values are computed. `random_shocks` are the
    shocks that the workbook drew, if it uses RAND().
    """
    entries: list[tuple[Key, ArrayLike | Expected]] = [(("value", name), x) for name, x in reference.values.items()]
    method_cells = expected_cells(reference)
    entries += [((name,), value) for name, value in method_cells.items()]
    if "quantity" in kinds:
        entries += [(("quantity", name), value) for name, value in quantity_values(reference).items()]
    if isinstance(reference, FirstOrderSolution):
        sources = {
            "irf": _solution(reference),
            "eps": _simulation(reference, random_shocks),
            "sd": _population(reference),
            "calibrated": calibration_expectations(reference),
            "data_cycle": data_expectations(reference),
            "exact": exact_expectations(reference),
            "risk": _second_order(reference),
        }
        entries += [entry for kind, source in sources.items() if kind in kinds for entry in source]
    else:
        entries += path_expectations(reference)
    if "diagram" in kinds:
        entries += diagram_expectations(reference, {key: x for key, x in entries if not isinstance(x, Expected)})
    expected = {key: value if isinstance(value, Expected) else Expected(value) for key, value in entries}
    skippable = [key for key in expected if key[0] in _MAY_BE_SKIPPED or key[0] in method_cells]
    expected |= {key: expected[key]._replace(may_be_skipped=True) for key in skippable}
    return expected | _at_extreme_scales(reference, expected) if isinstance(reference, FirstOrderSolution) else expected


def _at_extreme_scales(reference: FirstOrderSolution, expected: dict[Key, Expected]) -> dict[Key, Expected]:
    """Return the entries whose tolerance must follow the scale of a very small or very large variable.

    An absolute tolerance would accept any response of a marginal utility of 1e-13, and would refuse the rounding
    errors in a trade balance of zero, where output is 1e13.
    """
    scales = reference.solution.rounding_scales()
    changed = {}
    for key, entry in expected.items():
        kind, name, *_ = (*key[key[0] == "sample" :], "")
        if name in scales and kind in (*_IN_OWN_UNITS, *_IN_REPORTED_UNITS):
            factor = tolerance_factor(scales[name] / (1.0 if kind in _IN_OWN_UNITS else reference.unit(name)))
            changed[key] = entry._replace(scale=factor if entry.scale == 1 else np.maximum(entry.scale, factor))
        elif kind in ("policy", "second_order_policy"):
            changed[key] = entry._replace(scale=[max(1.0, tolerance_factor(scale)) for scale in scales.values()])
    return changed


def _solution(reference: FirstOrderSolution) -> Expectations:
    solution, model = reference.solution, reference.config.model
    matrices = *solution.jacobians.values(), solution.shock_jacobian, solution.policy_table
    keys = "slopes_past", "slopes_today", "slopes_future", "slopes_shocks", "policy"
    yield from (((key,), Expected(each, has_mixed_units=True)) for key, each in zip(keys, matrices, strict=True))
    yield ("stable_roots",), np.count_nonzero(np.abs(solution.roots) < QZ_CRITERIUM)
    for shock, response in reference.responses.items():
        yield from ((("irf", name, shock), column) for name, column in zip(model.variables, response.T, strict=True))
    yield from phase_expectations(reference)


def _second_order(reference: FirstOrderSolution) -> Expectations:
    solution = reference.second_order
    means, transition = solution.means, reference.solution.transition
    # The cells sum a mean over the eigenvalues that die out or equal 1. They may give up on any other, and on a
    # repeated unit root that makes the powers of the transition matrix grow.
    roots, power = np.linalg.eigvals(transition), np.linalg.matrix_power(transition, 2**22)
    has_other_roots = ((np.abs(roots) > _TOO_SLOW_FOR_A_MEAN) & (np.abs(roots - 1) > 1e-12)).any()
    may_be_text = bool(has_other_roots or np.abs(power @ power).max() > 1.5 * np.abs(power).max())
    yield ("second_order_policy",), Expected(solution.policy_table, has_mixed_units=True)
    for index, name in enumerate(reference.config.model.variables):
        yield ("risk", name), solution.risk[index]
        # The cells test one weighted sum of the shocks, so they can miss an interaction that is near the tolerance.
        if not means.has_unit_root[index] and 0.5 < means.trend_interaction[index] < 100:
            yield ("mean", name), Expected(means.bounded_part[index], may_be_text=True)
        else:
            yield ("mean", name), Expected(means.values[index], may_be_text)


def _shocks(reference: FirstOrderSolution) -> Array:
    config, names = reference.config, reference.config.model.shocks
    mode = config.settings["shock_mode"]
    if mode not in (TYPED, FROM_DATA):
        return (
            seeded_normals(int(config.settings["seed"]), config.periods, len(names)) @ reference.solution.shock_factor.T
        )
    return shock_table(names, config.typed_shocks if mode == TYPED else measured_shocks(reference), config.periods)


def _simulation(reference: FirstOrderSolution, random_shocks: Array | None) -> Expectations:
    config, model = reference.config, reference.config.model
    shocks = _shocks(reference) if random_shocks is None else random_shocks
    start = reference.start(float(config.settings.get("start_k", 0)), float(config.settings.get("start_z", 0)))
    path = reference.solution.path(shocks, start, reference.inherited()) / reference.units
    first = reference.solution.observation @ start / reference.units
    for name in set(initial_value_states(model, config.metadata)) - model.predetermined:
        first[reference.index(name)] = float(config.settings[f"start_{name}"])
    yield from ((("eps", name), column) for name, column in zip(model.shocks, shocks.T, strict=True))
    if config.is_second_order:
        pruned = reference.second_order.pruned_path(shocks, start, reference.inherited())
        yield from ((("pruned", name), column) for name, column in zip(model.variables, pruned.T, strict=True))
    cycles = samples.hp_cycle(path, config.hp_lambda)
    sd, output = samples.sd(cycles), reference.index(config.metadata.output)
    volatility = _Volatility(sd, noise_scales(reference.solution, sd, reference.units), np.zeros(len(sd), dtype=bool))
    autocorrelation, with_output = (
        samples.correlation(cycles, cycles, 1),
        samples.correlation(cycles, cycles[:, [output]]),
    )
    for index, name in enumerate(model.variables):
        yield ("sim", name), path[:, index]
        yield ("sim_start", name), first[index]
        for statistic, value in volatility.statistics(
            index, output, autocorrelation[index], with_output[index]
        ).items():
            yield ("sample", statistic, name), value
    shown = path[:LEVEL_PERIODS]
    for name, growth in config.metadata.trend.items():
        rates = [evaluate(growth, reference.values | dict(zip(model.variables, row, strict=True))) for row in shown]
        detrended = reference.values[name] + abs(reference.values[name]) * shown[:, reference.index(name)]
        yield ("level", name), detrended * np.exp(np.cumsum(rates))


class _Volatility(NamedTuple):
    """The variables' standard deviations, and what they imply for the statistics that divide by them."""

    sd: Array
    noise_scale: Array
    may_be_infinite: NDArray[np.bool_]
    """Whether the workbook may call a variance infinite, although the reference solver found it finite."""

    def statistic(self, values: ArrayLike, *divisors: int) -> Expected:
        """Expect a statistic that is defined only if none of the variables `divisors` is constant."""
        rows = list(divisors)
        with np.errstate(all="ignore"):
            margin = float((self.sd[rows] / (ZERO_SD_TOLERANCE * self.noise_scale[rows])).min())
        if not margin > 1 / 100:
            return Expected(np.full(np.shape(values), NO_NUMBER))
        if margin > 100:
            return Expected(values, self.may_be_infinite[rows].any())
        # Near the threshold, rounding decides whether the variable is constant. If the cell has a number, the
        # variance's rounding error, of some 1e-15 of the largest variance, limits its accuracy.
        return Expected(values, True, 1e-15 / (ZERO_SD_TOLERANCE * margin) ** 2 / VERIFY_TOLERANCE)

    def statistics(self, index: int, output: int, autocorrelation: float, with_output: float) -> dict[str, Expected]:
        sd, may_be_text = self.sd, self.may_be_infinite[index]
        # The square root turns a variance's rounding error of 1e-16 into one of 1e-8.
        noise = 10 * self.noise_scale[index] if sd[index] < ZERO_SD_TOLERANCE * self.noise_scale[index] else 0.0
        with np.errstate(all="ignore"):
            ratio = self.statistic(sd[index] / sd[output], output)
            ratio_scale = float(np.nan_to_num(noise / sd[output], posinf=0))
        return {
            "sd": Expected(sd[index], may_be_text, max(1.0, noise)),
            "relative_sd": ratio._replace(
                may_be_text=ratio.may_be_text or may_be_text, scale=np.maximum(ratio.scale, ratio_scale)
            ),
            "autocorr": self.statistic(autocorrelation, index),
            "corr": self.statistic(with_output, index, output),
        }


def _may_be_infinite(reference: FirstOrderSolution) -> NDArray[np.bool_]:
    """Return, for each variable, whether the workbook's doubling may fail to find its finite variance."""
    moduli = np.abs(np.linalg.eigvals(reference.solution.transition))
    is_doubtful = ((moduli > _NEARLY_A_UNIT_ROOT) & (moduli <= UNIT_ROOT_THRESHOLD)).any()
    # A repeated unit root makes even the rounding errors of a constant grow without bound.
    is_repeated = np.count_nonzero(moduli > UNIT_ROOT_THRESHOLD) > 1
    is_constant = reference.moments.sd <= ZERO_SD_TOLERANCE * reference.moments.noise_scale
    return np.asarray(is_doubtful | (is_repeated & is_constant))


def _stacked(rows: list[Expected]) -> Expected:
    values, may_be_text, scales, *_ = map(np.array, zip(*rows, strict=True))
    return Expected(values, may_be_text[:, None], scales[:, None])


def _population(reference: FirstOrderSolution) -> Iterator[tuple[Key, Expected]]:
    moments, output = reference.moments, reference.index(reference.config.metadata.output)
    volatility = _Volatility(moments.sd, np.asarray(moments.noise_scale), _may_be_infinite(reference))
    # Near the threshold the workbook may have a number where the reference solver reports none.
    moments = moments._replace(noise_scale=0.0)
    with np.errstate(all="ignore"):
        by_lead = np.array([moments.correlation(lead)[:, output] for lead in LEADS]).T
        autocorrelation, shares = moments.autocorrelation, moments.variance_shares
    for index, name in enumerate(reference.config.model.variables):
        statistics = volatility.statistics(index, output, autocorrelation[index], by_lead[index, LEADS.index(0)])
        for statistic, value in statistics.items():
            yield ("sd", name) if statistic == "sd" else ("population", statistic, name), value
    yield ("leads_and_lags",), _stacked([volatility.statistic(row, i, output) for i, row in enumerate(by_lead)])
    yield ("variance_shares",), _stacked([volatility.statistic(row, i) for i, row in enumerate(shares)])
