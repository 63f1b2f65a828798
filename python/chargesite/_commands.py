"""A function for each command. The wheel has their keywords' types in _commands.pyi."""

import json
import os
import re
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ._errors import Interrupted
from ._inputs import FilePath, flags
from ._process import run
from ._result import Result


def _ask(name: str, scenario: FilePath | None, settings: Mapping[str, Any]) -> Result:
    with tempfile.TemporaryDirectory(prefix="chargesite-") as scratch:
        out = Path(settings.get("out") or scratch)
        report = out / "report.html"
        before = _stamp(report)
        # The settings.toml in `out` names the inputs, so frames are kept beside it.
        is_export = name == "export"
        inputs = (Path(scratch) if is_export else out) / "inputs"
        own = settings if is_export else {**settings, "out": out}
        arguments = [name, "--json", *flags(own, inputs)]
        if scenario is not None:
            arguments += ["--", os.fspath(scenario)]
        hidden = re.escape(str(Path(scratch, "inputs"))) + r"[/\\]+\w+[/\\]+"
        outcome = run(arguments, hidden)
        page = report.read_text("utf-8") if _stamp(report) != before else None
    result = Result(json.loads(outcome.output), page) if outcome.output else None
    if outcome.was_interrupted or result is None:
        raise Interrupted(result)
    return result


def _stamp(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_ino, path.stat().st_mtime_ns) if path.is_file() else None


def _command(name: str) -> Callable[..., Result]:
    def function(scenario: FilePath | None = None, **settings: object) -> Result:
        return _ask(name, scenario, settings)

    function.__name__ = function.__qualname__ = name
    function.__doc__ = (
        f"Runs `chargesite {name}`. Each flag of its --help is a keyword, with _ for -."
        "\n\nAn input may be a path, a DataFrame or a GeoDataFrame."
    )
    return function


plan = _command("plan")
compare = _command("compare")
solve = _command("solve")
simulate = _command("simulate")
refine = _command("refine")
sweep = _command("sweep")
capacity = _command("capacity")
check = _command("check")
export = _command("export")


def init(folder: FilePath | None = None, **settings: Any) -> Path:
    """Writes the synthetic demo's files, and returns the path of its scenario."""
    out = Path(folder or settings.get("out") or ".")
    run(["init", *flags({**settings, "out": out}, out)])
    return out / "scenario.toml"


def completions(shell: str) -> str:
    """The script that makes a shell complete chargesite's commands and flags."""
    return run(["completions", "--", shell]).output
