"""Places charging terminals for an electric taxi fleet.

Each command of `chargesite` is a function here, and each of its flags a keyword:

    result = chargesite.compare(sites=frame, trips="trips.parquet", terminals=20)
    result.layout
"""

from importlib.metadata import version

from ._commands import (
    capacity,
    check,
    compare,
    completions,
    export,
    init,
    plan,
    refine,
    simulate,
    solve,
    sweep,
)
from ._errors import (
    ChargesiteError,
    ChargesiteWarning,
    InfeasibleError,
    InputError,
    Interrupted,
)
from ._result import Result

__version__: str = version("chargesite")
__all__ = [
    "ChargesiteError",
    "ChargesiteWarning",
    "InfeasibleError",
    "InputError",
    "Interrupted",
    "Result",
    "capacity",
    "check",
    "compare",
    "completions",
    "export",
    "init",
    "plan",
    "refine",
    "simulate",
    "solve",
    "sweep",
]
