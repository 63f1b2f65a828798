"""Turning keywords into flags, and frames into files."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from ._errors import InputError

FilePath: TypeAlias = str | os.PathLike[str]
Input: TypeAlias = FilePath | pd.DataFrame

# The inputs that people most often hold as a Series or an array.
TABLES = ("sites", "zones", "trips", "od", "matrix", "layout", "tariff", "speeds")


def flags(settings: Mapping[str, object], folder: Path) -> Iterator[str]:
    """The flags for `settings`. Frames are written under `folder`."""
    for key, value in settings.items():
        flag = "--" + key.replace("_", "-")
        if pd.api.types.is_bool(value):
            if value:
                yield flag
            elif key not in ("demo", "quiet", "verbose"):
                # It may have to undo the scenario file.
                yield f"{flag}=false"
        elif isinstance(value, pd.DataFrame):
            yield f"{flag}={_save(value, key, folder)}"
        elif key in TABLES and _lacks_headers(value):
            raise InputError(
                f"{key}: a {type(value).__name__} has no headers to say what it holds\n"
                "  remedy: give a DataFrame with named columns, or the path of a file"
            )
        elif isinstance(value, Mapping):
            yield from (f"{flag}={role}={header}" for role, header in value.items())
        elif isinstance(value, str | os.PathLike):
            yield f"{flag}={os.fspath(value)}"
        elif isinstance(value, Iterable) and key == "layout":
            for layout in value:
                yield from flags({key: layout}, folder)
        elif isinstance(value, Iterable) and key == "trips":
            # The command takes several files one to a line.
            given = [own for part in value for own in flags({key: part}, folder)]
            yield f"{flag}=" + "\n".join(own.removeprefix(f"{flag}=") for own in given)
        elif isinstance(value, Iterable):
            yield f"{flag}={','.join(map(_text, value))}"
        elif value is not None:
            yield f"{flag}={_text(value)}"


def _lacks_headers(value: object) -> bool:
    """Whether it is a Series or an array, of anything but paths."""
    if not (hasattr(value, "dtype") and isinstance(value, Iterable)):
        return False
    return not all(isinstance(item, str | os.PathLike) for item in value)


def _text(value: object) -> str:
    is_whole = isinstance(value, float) and value.is_integer()
    return f"{value:.0f}" if is_whole else str(value)


def _save(frame: pd.DataFrame, key: str, folder: Path) -> Path:
    """Writes a frame where its content says, so that no earlier input is replaced."""
    plain = _plain(_with_index(frame, key))
    is_placed = hasattr(type(frame), "to_crs") and _has_shapes(plain, key)
    text = _geojson(plain, key) if is_placed else plain.to_csv(index=False)
    # The command goes by content, and no spreadsheet opens a file with this ending.
    name, content = f"{key}.frame", text.encode()
    path = folder / hashlib.sha256(content).hexdigest()[:12] / name
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.getpid()}.partial")
    partial.write_bytes(content)
    return partial.replace(path)


def _has_shapes(frame: pd.DataFrame, key: str) -> bool:
    """Whether a GeoDataFrame has an active geometry. With none at all, it is a table."""
    if hasattr(frame, "crs"):
        return True
    if any(str(kind) == "geometry" for kind in frame.dtypes):
        raise InputError(
            f"{key}: the GeoDataFrame has no active geometry\n"
            "  remedy: choose its column with set_geometry"
        )
    return False


def _plain(frame: pd.DataFrame) -> pd.DataFrame:
    """Makes clock times of time spans, and undoes what a gap does to whole numbers."""
    frame = frame.copy(deep=False)
    for position, (_, column) in enumerate(frame.items()):
        if column.dtype.kind == "m":
            seconds = column.dt.total_seconds()
            frame.isetitem(position, seconds.map(_clock, na_action="ignore").array)
        elif column.dtype.kind == "f" and column.hasnans:
            frame.isetitem(position, column.convert_dtypes().array)
    return frame


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(abs(seconds)), 60)
    return f"{'-' * (seconds < 0)}{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def _with_index(frame: pd.DataFrame, key: str) -> pd.DataFrame:
    """Makes columns of the index, unless it only counts rows or repeats a column."""
    named = [name for name in frame.index.names if name is not None]
    if named:
        return frame.reset_index([name for name in named if name not in frame])
    if frame.index.nlevels == 2 and key in ("matrix", "od"):
        ends = ["zone", "site"] if key == "matrix" else ["origin", "destination"]
        return frame.rename_axis(ends).reset_index()
    if frame.index.nlevels > 1:
        # As from concat(keys=...): the levels only tell the rows apart.
        return frame.reset_index(drop=True)
    if key in ("matrix", "od"):
        # A wide table's ids may be 0, 1, 2. The command knows pandas' blank header.
        return frame.rename_axis("").reset_index()
    if not pd.api.types.is_integer_dtype(frame.index):
        return frame.rename_axis("index" if "id" in frame else "id").reset_index()
    return frame


def _geojson(frame: Any, key: str) -> str:
    if frame.crs is None:
        raise InputError(
            f"{key}: the GeoDataFrame has no coordinate system\n"
            "  remedy: give it its own with set_crs, which is 4326 for degrees"
        )
    placed = frame.to_crs(4326)
    for name in placed.select_dtypes("geometry"):
        own = placed[name]
        placed[name] = (own if own.crs else own.set_crs(frame.crs)).to_crs(4326)
    for name in placed.select_dtypes("float"):
        # JSON has no infinity, so it goes as text, as it would in a CSV file.
        endless = placed[name].abs() == float("inf")
        if endless.any():
            placed[name] = (
                placed[name].astype(object).mask(endless, placed[name].map(str))
            )
    text: str = placed.to_json(drop_id=True, default=str)
    return text
