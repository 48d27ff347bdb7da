"""A problem in the form that the solver needs, cached so that it is translated only once."""

import gc
import pickle
import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import casadi as ca

from cosim.cache import code_digest, remembered

from .layout import CompiledNlp
from .lock import LIBRARY_LOCK


def compile_cached(build_model: Callable[[Any], Any], structure: Any) -> CompiledNlp:
    """Returns the translation of the Pyomo model `build_model(structure)`.

    It comes from memory or the cache folder if it can. Threads may share the result.

    Args:
        build_model: A module-level function of cosim.
        structure: All that the model depends on. It is hashable, and its `repr` is complete.
    """
    with LIBRARY_LOCK:
        return _load(build_model, structure)


@lru_cache(maxsize=8)
def _load(build_model: Callable[[Any], Any], structure: Any) -> CompiledNlp:
    fresh: CompiledNlp | None = None

    def translate() -> bytes:
        nonlocal fresh
        from .translation import Nlp  # Pyomo is slow to import, and a cached problem needs none

        fresh = Nlp(build_model(structure)).compile()
        gc.collect()  # the model is full of cycles, and a large one takes a gigabyte
        # One at a time, since CasADi's text of them all would take as much again.
        packed = [zlib.compress(function.serialize().encode(), 1) for function in fresh.functions]
        return pickle.dumps(replace(fresh, functions=packed))

    builder = f"{build_model.__module__}.{build_model.__qualname__}"
    key = [builder, repr(structure), ca.__version__, code_digest()]
    stored = remembered(key, translate)
    if fresh:
        return fresh
    nlp: CompiledNlp = pickle.loads(stored)
    texts = (zlib.decompress(packed).decode() for packed in nlp.functions)
    return replace(nlp, functions=list(map(ca.Function.deserialize, texts)))
