"""The lock that lets several threads of one process build and solve problems."""

import threading

LIBRARY_LOCK = threading.RLock()
"""Held while Pyomo or CasADi builds anything and while IPOPT runs.

Pyomo, CasADi's symbolic core and IPOPT's linear solver MUMPS all keep global state. Evaluating a
function through its own `Derivatives` needs no lock.
"""
