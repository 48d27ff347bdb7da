"""The supervisor: model predictive control (MPC) of the air handler."""
