"""Running the command that was installed with this package."""

import logging
import os
import re
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import files
from pathlib import Path

from ._errors import ChargesiteError, ChargesiteWarning, InfeasibleError, InputError

_ERRORS: dict[int, type[ChargesiteError]] = {2: InputError, 3: InfeasibleError}
_NAME = "chargesite.exe" if sys.platform == "win32" else "chargesite"


@dataclass
class Outcome:
    """`output` is empty if the command was interrupted before it had an answer."""

    output: str
    was_interrupted: bool


@cache
def _program() -> Path:
    recorded = [
        Path(str(file.locate()))
        for file in files("chargesite") or []
        if file.name == _NAME
    ]
    # `pip install --target` puts it beside the package, and records another place.
    for path in [*recorded, Path(__file__).parents[1] / "bin" / _NAME]:
        if path.is_file():
            return path
    raise ChargesiteError("the chargesite command is missing: install the wheel again")


def run(arguments: Sequence[str], hidden: str | None = None) -> Outcome:
    """Raises the command's errors and warnings, less whatever matches `hidden`."""
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        # In a group of its own it gets Ctrl-C once, from here. Twice would end it.
        process = subprocess.Popen(
            [_program(), *arguments],
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
            env={**os.environ, "NO_COLOR": "1"},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        was_interrupted = _wait(process)
        stdout.seek(0)
        stderr.seek(0)
        output, messages = stdout.read().decode(), stderr.read().decode()
    if hidden:
        messages = re.sub(hidden, "", messages)
    notices, *error = re.split(r"^error: ", messages, maxsplit=1, flags=re.MULTILINE)
    for notice in re.split(r"\n(?! )", notices.strip()):
        if notice.startswith("warning: "):
            warning = notice.removeprefix("warning: ")
            warnings.warn(warning, ChargesiteWarning, stacklevel=4)
        elif notice:
            logging.getLogger("chargesite").info("%s", notice)
    if process.returncode and not was_interrupted:
        message = "".join(error).split("\n\nUsage:")[0].strip()
        kind = _ERRORS.get(process.returncode, ChargesiteError)
        raise kind(message or f"chargesite ended with status {process.returncode}")
    return Outcome(output, was_interrupted)


def _wait(process: subprocess.Popen[bytes]) -> bool:
    """Whether Ctrl-C was pressed. The first asks for the best so far; a second kills."""
    try:
        try:
            _until_done(process)
        except KeyboardInterrupt:
            process.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGINT))
            _until_done(process)
            return True
    finally:
        process.kill()
        process.wait()
    return False


def _until_done(process: subprocess.Popen[bytes]) -> None:
    # On Windows, Ctrl-C does not end a wait that has no timeout.
    while process.poll() is None:
        try:
            process.wait(0.2)
        except subprocess.TimeoutExpired:
            continue
