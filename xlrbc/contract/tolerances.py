"""The bounds and constants that both solvers use."""

# How far a cell may be from the reference solver.
VERIFY_TOLERANCE = 1e-8
# Dynare's qz_criterium: a unit root counts as stable.
QZ_CRITERIUM = 1 + 1e-6
# An eigenvalue with a modulus above this counts as a unit root.
UNIT_ROOT_THRESHOLD = 1 - 1e-6
# A variable whose relative loading on the unit roots is below this is stationary.
UNIT_ROOT_LOADING = 1e-9
# It is stationary at second order too if a trend changes its impulse responses by less than this share of its scale.
TREND_INTERACTION_TOLERANCE = 1e-11
# The largest residuals, relative to the size of their equation's terms: of a steady state that the file states
# (Dynare's tolerance), of one that is solved for, and of a perfect-foresight path.
STATED_STEADY_TOLERANCE = 6e-6
SOLVED_STEADY_TOLERANCE = 1e-10
PATH_TOLERANCE = 1e-10
# The deviation from the final steady state that a path may have in its last period, as a share of its peak.
CONVERGENCE_TOLERANCE = 0.05
# Two sides of a max, min or comparison that are this close lie on its kink.
KINK_TOLERANCE = 1e-9
# A matrix M counts as singular if its condition number Σ|M⁻¹|∘|Mᵀ|, which does not depend on units, is above this.
MAX_CONDITION_NUMBER = 1e12
# The largest standard deviation of a shock.
LARGEST_SHOCK = 1e50
# How far the correlations that the Cholesky factor implies may be from the stated ones.
CORRELATION_TOLERANCE = 1e-9
# A steady state is a rounded zero, and has no percentages, if it is nearer to zero than both this number and this
# share of its variable's scale (see scales.py).
ZERO_TOLERANCE, ROUNDED_ZERO_SHARE = 1e-10, 1e-6
# A standard deviation counts as zero, so that its variable has no correlations, if it is below this share of the
# largest one, both as they are reported and when each is divided by its variable's scale.
ZERO_SD_TOLERANCE = 1e-7
# An impulse response below this share of the shock's largest one is rounding error, and is not drawn.
NOISE_TOLERANCE = 1e-12

# The leads and lags of the cross-correlations.
LAGS = 4
LEADS = range(-LAGS, LAGS + 1)
# The seeded draws come from the Park–Miller generator. The seed is scrambled first, so that neighbouring seeds
# give unrelated draws.
MULTIPLIER, MODULUS = 48_271, 2_147_483_647
SCRAMBLE_DIVISOR, SCRAMBLE_ROUNDS = 46_337, 4
