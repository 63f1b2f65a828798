"""What a function gives back."""

import copy
import html
from importlib.util import find_spec
from typing import Any

import pandas as pd


class Result:
    """The answer of one command. A notebook shows its report."""

    def __init__(self, data: dict[str, Any], report: str | None) -> None:
        self._data = data
        self.report = report
        """The HTML report of a plan, a comparison or a sweep."""

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with --json."""
        return copy.deepcopy(self._data)

    def _advised(self, key: str) -> Any:
        return self._data.get(key) or self._data.get("recommendation", {}).get(key)

    @property
    def layout(self) -> pd.DataFrame:
        """What to build, with a row for each kind of terminal at a site.

        It is a GeoDataFrame if geopandas is installed and the sites have latitudes.
        """
        frame = pd.DataFrame(self._advised("layout") or {"site": [], "terminals": []})
        if "lat" not in frame or not find_spec("geopandas"):
            return frame
        import geopandas

        points = geopandas.points_from_xy(frame["lon"], frame["lat"])
        placed: pd.DataFrame = geopandas.GeoDataFrame(frame, geometry=points, crs=4326)
        return placed

    @property
    def metrics(self) -> pd.DataFrame:
        """The layout's simulated figures: each one's mean and 95% half-width."""
        metrics = self._advised("metrics") or {}
        return pd.DataFrame.from_dict(metrics, orient="index", columns=["mean", "ci95"])

    def table(self, key: str) -> pd.DataFrame:
        """A list in `to_dict()` as a frame, such as "frontier", "stations" or "points"."""
        return pd.json_normalize(self._data[key])

    def __repr__(self) -> str:
        summary = self._advised("sentence") or ", ".join(self._data)
        return f"<chargesite.Result: {summary}>"

    def _repr_html_(self) -> str | None:
        if self.report is None:
            return None if self.layout.empty else self.layout.to_html()
        # A frame of its own keeps the report's styles and script out of the notebook.
        return (
            '<iframe title="chargesite report" style="width:100%;height:900px;border:0"'
            ' sandbox="allow-scripts allow-popups allow-popups-to-escape-sandbox"'
            f' srcdoc="{html.escape(self.report)}"></iframe>'
        )
