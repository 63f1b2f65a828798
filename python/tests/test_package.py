"""The installed wheel, against the command. Start it through scripts/check-wheel."""

import ast
import html
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest

import chargesite

EXAMPLE = Path(__file__).parents[2] / "examples" / "from_geodataframe.py"
NAMES = ["<script>alert(1)</script>", "=1+1", "007"]
QUICK = {"taxis": 10, "replications": 2, "no_stress": True}


def command(line):
    done = subprocess.run(
        ["chargesite", *line.split()], capture_output=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.decode()


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def town():
    return pd.DataFrame(
        {"id": NAMES, "lat": [48.85, 48.89, 48.85], "lon": [2.35, 2.35, 2.42]}
    )


def test_the_example_equals_the_command():
    subprocess.run([sys.executable, EXAMPLE, "city"], check=True)
    ours = json.loads(Path("city/out/results.json").read_text())["recommendation"]
    line = (
        "compare --sites city/sites.csv --trips city/trips.csv --from-records"
        " --vehicle saloon --terminals 4 --charge-kw 50 --json"
    )
    theirs = json.loads(command(line))["recommendation"]
    assert ours["sentence"] == theirs["sentence"]
    for metric, estimate in theirs["metrics"].items():
        assert ours["metrics"][metric] == pytest.approx(estimate)
    exported = geopandas.read_file("city/map/layout.gpkg")
    assert list(
        zip(exported["site"], exported["terminals"], exported["charge_kw"])
    ) == [(entry["site"], entry["terminals"], 50) for entry in theirs["layout"]]
    again = json.loads(command("compare city/out/settings.toml --json"))
    assert again["recommendation"] == ours


def test_a_result_is_what_json_prints():
    result = chargesite.solve(demo=True, model="p-centre", terminals=np.int64(5))
    line = "solve --demo --model p-centre --terminals 5 --json"
    assert result.to_dict() == json.loads(command(line))
    assert result.layout.crs == 4326
    assert result.layout["terminals"].sum() == 5
    assert os.listdir() == []


def test_names_stay_text_and_a_layout_goes_back_in(town):
    result = chargesite.compare(sites=town, zones=town, terminals=3, **QUICK)
    assert NAMES[0] not in result.report
    assert html.escape(result.report) in result._repr_html_()
    placed = chargesite.solve(sites=town.set_index("id"), zones=town, terminals=3)
    assert sorted(placed.layout["site"]) == sorted(NAMES)
    assert NAMES[0] not in placed._repr_html_()
    again = chargesite.simulate(sites=town, zones=town, layout=result.layout, **QUICK)
    assert again.layout.equals(result.layout)
    assert again.metrics.loc["served", "mean"] > 0


@pytest.mark.parametrize("zones", [None, ["a", "b", "c"], [7, 8, 9]])
@pytest.mark.parametrize("sites", [None, ["x", "y"]])
def test_a_wide_matrix_keeps_every_column(zones, sites):
    matrix = pd.DataFrame([[1.0, 5], [2, 6], [3, 9]], index=zones, columns=sites)
    assert chargesite.solve(matrix=matrix, terminals=1).to_dict()["objective"] == 6


def test_a_matrix_may_have_its_ids_in_a_column():
    wide = pd.DataFrame({"zone": [4, 5], "x": [1.0, 2], "y": [5.0, 1]})
    long = wide.melt("zone", var_name="site", value_name="distance")
    for matrix in (wide, long):
        assert chargesite.solve(matrix=matrix, terminals=1).to_dict()["objective"] == 3


def test_lists_and_columns(town):
    zones = town.assign(people=[1, 1, 50])
    column = {"zones.weight": "people"}
    result = chargesite.solve(zones=zones, terminals=1, column=column)
    assert list(result.layout["site"]) == ["007"]
    swept = chargesite.sweep(zones=town, terminals=range(2, 4), **QUICK)
    assert list(swept.table("points")["terminals"]) == [2, 3]


def test_trips_in_a_frame_are_read_as_their_file_is():
    path = chargesite.init("city", demo="modern").with_name("trips.csv")
    trips = pd.read_csv(path, parse_dates=["Pickup Time", "Dropoff Time"]).dropna()

    def fitted(frame):
        return chargesite.check(trips=frame, from_records=True).to_dict()["fitted"]

    expected = fitted(trips)
    trips["duration"] = trips.pop("Dropoff Time") - trips["Pickup Time"]
    assert fitted(trips) == expected
    for end in ("Pickup", "Dropoff"):
        xy = trips.pop(f"{end} Longitude"), trips.pop(f"{end} Latitude")
        points = geopandas.points_from_xy(*xy, crs=4326).to_crs(2154)
        trips[f"{end} location"] = points
    placed = geopandas.GeoDataFrame(trips, geometry="Pickup location")
    assert fitted(placed) == expected


def test_errors_and_warnings_are_the_commands(town):
    with pytest.raises(chargesite.InputError, match=r"(?s)^zones.frame.*many.*remedy"):
        chargesite.check(zones=town.assign(weight=[1, "many", 2]))
    with pytest.raises(chargesite.InputError, match="--terminals"):
        chargesite.solve(zones=town, terminal=2)
    with pytest.raises(chargesite.InputError, match="set_crs"):
        points = geopandas.points_from_xy([1], [2])
        chargesite.check(sites=geopandas.GeoDataFrame(geometry=points))
    with pytest.raises(chargesite.InfeasibleError):
        chargesite.solve(zones=town, model="demand", terminals=1, far_km=1)
    with pytest.warns(chargesite.ChargesiteWarning, match="skipped") as caught:
        chargesite.solve(zones=town.assign(lat=[48.85, None, 48.86]), terminals=1)
    assert caught[0].filename == __file__


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_gives_the_best_so_far():
    script = """
import chargesite
print("started", flush=True)
try:
    chargesite.solve(demo=True, model="demand", terminals=20, method="milp", gap=0,
                     time_limit=600)
except chargesite.Interrupted as stop:
    print(stop.result.to_dict()["status"], stop.result.layout["terminals"].sum())
"""
    with subprocess.Popen(
        [sys.executable, "-c", script],
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        process.stdout.readline()
        time.sleep(2)
        os.killpg(process.pid, signal.SIGINT)
        assert process.stdout.read() == "time-limit 20\n"


def test_every_command_is_a_typed_function():
    stub = Path(chargesite.__file__).with_name("_commands.pyi").read_text()
    typed = [node.name for node in ast.parse(stub).body if hasattr(node, "args")]
    assert sorted(typed) == [name for name in chargesite.__all__ if name.islower()]
    assert all(f"  {name} " in command("--help") for name in typed)
    Path("use.py").write_text(
        "import chargesite\n"
        "chargesite.sweep(terminals=[1, 2], charge_kw=50).layout\n"
        "chargesite.plan(taxis='many')\n"
        "chargesite.plan(taxi=3)\n"
    )
    line = [sys.executable, "-m", "mypy", "use.py"]
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    found = done.stdout.splitlines()
    assert [own.split(":")[1] for own in found if ": error:" in own] == ["3", "4"]


def test_awkward_frames_are_read_or_refused_by_name():
    zones = pd.DataFrame({"id": ["a", "b"], "x": [0, 3000], "y": [1000, 0]})
    stacked = pd.concat([zones[:1], zones[1:]], keys=["north", "south"])
    wide = pd.DataFrame([[1, 5], [4, 2]], index=["a", "b"], columns=["p", "q"])
    settings = {"model": "p-median", "terminals": 1}
    long = wide.stack().to_frame("distance")
    assert chargesite.solve(matrix=long, **settings).to_dict()["objective"] == 5
    points = geopandas.points_from_xy([5.1, 5.2], [52, 52])
    endless = geopandas.GeoDataFrame({"n": [1, np.inf]}, geometry=points, crs=4326)
    for frame in (stacked, geopandas.GeoDataFrame(zones), endless):
        assert chargesite.check(sites=frame).to_dict()["inputs"]["sites"]["used"] == 2
    for value in (wide.stack(), wide.to_numpy()):
        with pytest.raises(chargesite.InputError, match="no headers"):
            chargesite.solve(matrix=value, **settings)


def test_trips_may_be_a_list_of_frames():
    days = [
        pd.DataFrame({"from": ["a"], "to": ["b"], "time": [f"2024-03-{day} 10:00"]})
        for day in (13, 14)
    ]
    with pytest.warns(UserWarning, match="no trip starts"):
        assert chargesite.check(trips=days).to_dict()["inputs"]["trips"]["used"] == 2
