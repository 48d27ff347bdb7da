"""IPOPT's options for each kind of solve."""

from ..nlp.ipopt import Options


def bound_push(distance: float) -> Options:
    """Returns the options that move a warm start this far inside its bounds."""
    kinds = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
    return {f"warm_start_{kind}": distance for kind in kinds}


COLD_START: Options = {"mu_strategy": "adaptive"}
WARM_START: Options = {
    "mu_strategy": "adaptive",
    "warm_start_init_point": "yes",
    **bound_push(1e-3),
    # The problem is well scaled, and the cheapest ordering that allows for dense rows is as good.
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_pivot_order": 6,
    "mumps_mem_percent": 40,
}
# These drop safeguards on the way to the optimum, and leave the test for it as it is.
FAST_WARM_START: Options = {
    **WARM_START,
    "adaptive_mu_globalization": "never-monotone-mode",
    "mu_oracle": "probing",
    "corrector_type": "affine",
    "alpha_for_y": "bound-mult",
    "accept_every_trial_step": "yes",
    "fast_step_computation": "yes",
    "max_iter": 120,
}
# From a mere guess, steps that go nearly up to a bound stall a large problem.
FIRST_START: Options = {**FAST_WARM_START, **bound_push(1e-2), "tau_min": 0.9}
TRIAL: Options = {"max_iter": 20, "tol": 1e-3, "compl_inf_tol": 1e-3}
