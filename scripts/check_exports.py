"""Runs HIVE, SUMO and GeoPandas on exported layouts. Start it through scripts/check-exports."""

import csv
import importlib
import importlib.metadata
import json
import math
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree


class Site(NamedTuple):
    """A row of a layout."""

    site: str
    terminals: int
    lat: float
    lon: float


# Synthetic sites, with ids that are awkward in CSV and XML.
DENVER = [
    Site("Gare de l\u2019Est", 2, 39.7545, -104.9870),
    Site('a&b"', 3, 39.7478, -104.9850),
    Site("<script>", 2, 39.7590, -104.9790),
]
MONACO = [
    Site("Gare de l\u2019Est", 2, 43.7346, 7.4214),
    Site('a&b"', 3, 43.7396, 7.4272),
    Site("<script>", 1, 43.7283, 7.4170),
    Site("=1+1", 2, 43.7457, 7.4335),
]
CHARGE_KW = 40
BAY_METRES = 6
# A parked car stands beside its lane, and its position is that of its nose.
KERB_METRES = 10


def require(condition: bool, failure: str) -> None:
    """Ends the check unless the condition holds."""
    if not condition:
        sys.exit(f"FAILED: {failure}")


def run(folder: Path, *command: str | Path) -> str:
    """Runs a command that must succeed, and returns what it printed."""
    done = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, check=False
    )
    require(
        done.returncode == 0,
        f"{command[0]}:\n{done.stdout[-3000:]}{done.stderr[-3000:]}",
    )
    return done.stdout


def export(binary: Path, folder: Path, sites: list[Site], *flags: str) -> str:
    """Exports the sites to folder/out, and returns the command's JSON."""
    with (folder / "layout.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([Site._fields, *sites])
    common = f"export --layout layout.csv --charge-kw {CHARGE_KW} --out out --json"
    return run(folder, binary, *common.split(), *flags)


def check_hive(binary: Path, folder: Path) -> None:
    """HIVE's Denver demo, cut to eight hours, must charge at the exported stations."""
    package = importlib.metadata.distribution("nrel.hive")
    demo = package.locate_file("nrel/hive/resources/scenarios/denver_downtown")
    scenario = shutil.copytree(str(demo), folder / "denver") / "denver_demo.yaml"
    text = re.sub(
        r"end_time: .*", 'end_time: "1970-01-01T08:00:00"', scenario.read_text()
    )
    scenario.write_text(text)
    (folder / ".hive.yaml").write_text("log_states: False\nlog_instructions: False\n")
    export(binary, folder, DENVER, "--format", "hive", "--hive-scenario", str(scenario))
    run(folder, "hive", "out/scenario.yaml")

    kwh = {site.site: 0.0 for site in DENVER}
    for line in next(folder.glob("denver_demo_*/event.log")).read_text().splitlines():
        event = json.loads(line)
        if (
            event["report_type"] == "vehicle_charge_event"
            and event["station_id"] in kwh
        ):
            require(
                float(event["energy"]) <= CHARGE_KW / 60 + 1e-6,
                f"too much power: {event}",
            )
            require(float(event["price"]) > 0, f"no price: {event}")
            kwh[event["station_id"]] += float(event["energy"])
    sizes = next(folder.glob("denver_demo_*/station_capacities.csv"))
    rows = csv.DictReader(sizes.read_text(encoding="utf-8").splitlines())
    kw = {row["station_id"]: float(row["rate"]) for row in rows}
    for site in DENVER:
        require(kw[site.site] == CHARGE_KW * site.terminals, f"wrong size: {site.site}")
        print(f"HIVE  {site.site:14} {kwh[site.site]:6.1f} kWh")
        require(kwh[site.site] > 0, f"nothing charged at {site.site}")


def make_network(extract: Path, folder: Path) -> None:
    """Writes monaco.net.xml. netconvert reads only the XML form of an extract."""
    osmium = importlib.import_module("osmium")
    with osmium.SimpleWriter(str(folder / "monaco.osm")) as writer:
        for entity in osmium.FileProcessor(str(extract)):
            writer.add(entity)
    run(
        folder,
        "netconvert",
        "--osm-files",
        "monaco.osm",
        "--output-file",
        "monaco.net.xml",
    )


def write_routes(folder: Path, stations: list[ElementTree.Element]) -> None:
    """Sends each station one car, which parks there for ten minutes."""
    routes = ElementTree.Element("routes")
    for number, station in enumerate(stations):
        edge, _, lane = station.attrib["lane"].rpartition("_")
        car = ElementTree.SubElement(
            routes, "vehicle", id=str(number), depart="0", departLane=lane
        )
        ElementTree.SubElement(car, "route", edges=edge)
        ElementTree.SubElement(
            car, "stop", parkingArea=station.attrib["id"], duration="600"
        )
        for key, value in [("capacity", "50000"), ("chargeLevel", "10000")]:
            ElementTree.SubElement(
                car, "param", key=f"device.battery.{key}", value=value
            )
    ElementTree.ElementTree(routes).write(folder / "cars.rou.xml", encoding="utf-8")


def metres_apart(site: Site, lat: float, lon: float) -> float:
    """The distance on a flat map, which is exact enough within a town."""
    east = (lon - site.lon) * math.cos(math.radians(lat))
    return 111_195 * math.hypot(lat - site.lat, east)


def check_sumo(binary: Path, extract: Path, folder: Path) -> None:
    """By SUMO's own account, cars must charge at the sites' places and at the stated power."""
    make_network(extract, folder)
    result = export(
        binary, folder, MONACO, "--format", "sumo", "--network", "monaco.net.xml"
    )
    moved = {entry["site"]: entry["moved_m"] for entry in json.loads(result)["layout"]}
    stations = ElementTree.parse(folder / "out/stations.add.xml").findall(
        "chargingStation"
    )
    require(len(stations) == len(MONACO), "a station is missing")
    write_routes(folder, stations)
    command = """sumo --net-file monaco.net.xml --additional-files out/stations.add.xml
        --route-files cars.rou.xml --device.battery.probability 1 --end 900
        --fcd-output places.xml --fcd-output.geo --chargingstations-output charged.xml"""
    run(folder, *command.split())

    places = ElementTree.parse(folder / "places.xml").findall(
        "timestep[@time='300.00']/vehicle"
    )
    require(len(places) == len(MONACO), "a car did not park")
    totals = ElementTree.parse(folder / "charged.xml").findall("chargingStation")
    watt_hours = {
        total.attrib["id"]: float(total.attrib["totalEnergyCharged"])
        for total in totals
    }
    for car in places:
        station = stations[int(car.attrib["id"])]
        site = next(site for site in MONACO if site.site == station[0].attrib["value"])
        apart = metres_apart(site, float(car.attrib["y"]), float(car.attrib["x"]))
        kw = watt_hours[station.attrib["id"]] * 6 / 1000
        print(
            f"SUMO  {site.site:14} {kw:6.1f} kW, parked {apart:.0f} m from the site,",
            end=" ",
        )
        print(f"reported as moved {moved[site.site]:.0f} m")
        slack = KERB_METRES + BAY_METRES * site.terminals
        require(
            abs(apart - moved[site.site]) <= slack, f"{site.site} is in the wrong place"
        )
        require(abs(kw / CHARGE_KW - 1) < 0.02, f"{site.site} has the wrong power")


def check_geopackage(binary: Path, folder: Path) -> None:
    """GeoPandas reads each site where it stands, from a layout that it wrote in another system."""
    geopandas = importlib.import_module("geopandas")
    frame = geopandas.GeoDataFrame(
        [site._asdict() for site in MONACO], columns=["site", "terminals"]
    )
    points = geopandas.points_from_xy(
        [site.lon for site in MONACO], [site.lat for site in MONACO], crs=4326
    )
    frame.set_geometry(points).to_crs(2154).to_file(folder / "own.gpkg")
    flags = ("--layout", "own.gpkg", "--format", "geopackage", "--out", "out")
    run(folder, binary, "export", *flags)
    found = geopandas.read_file(folder / "out/layout.gpkg")
    require(found.crs.to_epsg() == 4326, "the GeoPackage has the wrong system")
    for site, row in zip(MONACO, found.itertuples(), strict=True):
        apart = metres_apart(site, row.geometry.y, row.geometry.x)
        is_same = (row.site, row.terminals) == (site.site, site.terminals)
        require(is_same and apart < 0.1, f"{site.site} is wrong in the GeoPackage")
    print(f"GeoPandas read {len(found)} sites.")


def main() -> None:
    """Takes the chargesite binary, the extract of Monaco and a folder to work in."""
    binary, extract, work = (Path(argument).resolve() for argument in sys.argv[1:])
    for tool in ("hive", "sumo", "gis"):
        (work / tool).mkdir(parents=True)
    check_geopackage(binary, work / "gis")
    check_sumo(binary, extract, work / "sumo")
    check_hive(binary, work / "hive")
    print("Both simulators charge at the exported stations.")


if __name__ == "__main__":
    main()
