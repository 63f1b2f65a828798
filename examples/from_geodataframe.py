"""Compares layouts for car parks held in a GeoDataFrame, and exports the best.

    python from_geodataframe.py FOLDER

It needs the wheel and geopandas. The city is the synthetic demo's.
"""

import sys
from pathlib import Path

import geopandas
import pandas as pd

import chargesite

folder = Path(sys.argv[1])
chargesite.init(folder, demo="modern")

# Yours would come from geopandas.read_file, in whatever coordinate system it has.
table = pd.read_csv(folder / "sites.csv")
points = geopandas.points_from_xy(table.pop("lon"), table.pop("lat"))
sites = geopandas.GeoDataFrame(table, geometry=points, crs=4326).to_crs(2154)

result = chargesite.compare(
    sites=sites,
    trips=folder / "trips.csv",
    from_records=True,
    vehicle="saloon",
    terminals=4,
    charge_kw=50,
    out=folder / "out",
)
print(result.to_dict()["recommendation"]["sentence"])
print(result.layout[["name", "terminals", "geometry"]])
print(result.metrics.loc[["served_share", "lost_hours"]])

chargesite.export(layout=result.layout, format="geopackage", out=folder / "map")
