"""Runs layouts through NREL's HIVE and through chargesite on matched assumptions.

Usage: python3 benches/hive/agreement.py [--jobs N] [--plan | LAYOUT.csv ...]

With no layout, it makes twelve varied ones of 20 terminals. It prints the hours that each loses in
both simulators, and their rank correlation. HIVE's results are kept in target/hive-agreement, so
a second run only repeats ours. With --plan, the layouts are a plan and the paper's two models with
as many terminals.
"""

import argparse
import csv
import hashlib
import json
import os
import random
import statistics
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared/data/manhattan"
WORK = ROOT / "target/hive-agreement"
BINARY = os.environ.get("CHARGESITE", str(ROOT / "target/release/chargesite"))

TAXIS, TERMINALS, KW, KMH = 200, 20, 50, 40
BATTERY_KWH, KWH_PER_KM, LOW, STOP = 16, 0.2, 0.25, 0.8
KM_PER_MILE = 1.609344

# HIVE has no hails, no bookings ahead, no repositioning, no random durations and no detour.
SETTINGS = {
    "sites": DATA / "sites.csv",
    "trips": DATA / "trips.csv",
    "taxis": TAXIS,
    "range-km": BATTERY_KWH / KWH_PER_KM,
    "kwh-per-km": KWH_PER_KM,
    "charge-kw": KW,
    "charge-below": LOW,
    "charge-to": STOP,
    "speed-kmh": KMH,
    "detour": 1,
    "booking-share": 1,
    "advance-share": 0,
    # HIVE gives a request 10 minutes to be matched, and the drive to it comes on top. At 15 minutes
    # to the pick-up, the two fleets drive and charge the same amounts, within 5%.
    "max-delay-min": 15,
    "hail-taxis": 0,
    "reposition-min": 0,
    "duration-spread": 0,
    "min-trip-min": 1,
    "warmup-hours": 0,
}


def chargesite(*words: object) -> Any:
    flags = [f"--{key}={value}" for key, value in SETTINGS.items()]
    command = [BINARY, *map(str, words), *flags, "--replay", "--json", "--quiet"]
    return json.loads(
        subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    )


def varied_layouts() -> dict[str, Path]:
    solves: dict[str, list[object]] = {
        f"P-median, {count} stations": ["--stations", count]
        for count in (2, 3, 5, 8, 12, 20)
    }
    solves["demand-based"] = ["--model", "demand", "--gap", 0.05]
    layouts = {}
    for number, (name, flags) in enumerate(solves.items()):
        folder = WORK / f"solve-{number}"
        chargesite("solve", "--terminals", TERMINALS, "--out", folder, *flags)
        layouts[name] = folder / "layout.csv"
    with open(DATA / "sites.csv", encoding="utf-8") as file:
        sites = [row["id"] for row in csv.DictReader(file)]
    for count in (2, 4, 5, 10, 20):
        drawn = random.Random(count).sample(sites, count)
        layouts[f"{count} sites at random"] = path = WORK / f"random-{count}.csv"
        rows = "".join(f"{site},{TERMINALS // count}\n" for site in drawn)
        path.write_text(f"site,terminals\n{rows}", encoding="utf-8")
    return layouts


def plan_and_models() -> dict[str, Path]:
    prices = ("--terminal-cost", 45_000, "--site-cost", 25_000)
    plan = chargesite("plan", *prices, "--no-stress", "--out", WORK / "plan")
    for model in ("p-median", "demand"):
        flags = ("--terminals", plan["terminals"], "--out", WORK / model)
        chargesite("solve", "--model", model, *flags)
    print(
        f"The plan has {plan['terminals']} terminals on {len(plan['layout'])} sites.\n"
    )
    return {name: WORK / name / "layout.csv" for name in ("plan", "p-median", "demand")}


def hive_files() -> dict[str, str]:
    """A flat charge and a flat consumption, and taxis that start as ours do."""
    draws = random.Random(1)
    with open(DATA / "trips.csv", encoding="utf-8") as file:
        starts = draws.sample(list(csv.DictReader(file)), TAXIS)
    vehicles = "".join(
        f"v{number},{trip['o_lat']},{trip['o_lon']},car,{draws.uniform(LOW, STOP):.3f}\n"
        for number, trip in enumerate(starts)
    )
    low_km = LOW * BATTERY_KWH / KWH_PER_KM
    documents = {
        "scenario.yaml": {
            "sim": {
                "sim_name": "agreement",
                "start_time": "2014-12-21 00:00:00",
                "end_time": "2014-12-22 00:00:00",
                # HIVE looks no farther than the first ring of cells that has a station.
                "sim_h3_search_resolution": 3,
            },
            "network": {"network_type": "euclidean", "default_speed_kmph": KMH},
            "input": {
                "vehicles_file": "vehicles.csv",
                "requests_file": str(DATA / "trips.csv"),
                "bases_file": "bases.csv",
                "stations_file": "stations.csv",
                "chargers_file": "chargers.csv",
                "mechatronics_file": "car.yaml",
            },
            "dispatcher": {
                "matching_range_km_threshold": low_km,
                "charging_range_km_threshold": low_km,
                "charging_range_km_soft_threshold": low_km,
                "ideal_fastcharge_soc_limit": STOP,
                "charging_search_type": "shortest_time_to_charge",
                "idle_time_out_seconds": 10**6,
            },
        },
        "car.yaml": {
            "car": {
                "mechatronics_type": "bev",
                "powercurve_file": "curve.yaml",
                "powertrain_file": "train.yaml",
                "battery_capacity_kwh": BATTERY_KWH,
                "nominal_max_charge_kw": 1000,
                "charge_taper_cutoff_kw": 1000,
                "nominal_watt_hour_per_mile": 1000 * KWH_PER_KM * KM_PER_MILE,
                "idle_kwh_per_hour": 0,
            }
        },
        "curve.yaml": {
            "name": "flat",
            "power_type": "electric",
            "step_size_seconds": 60,
            "type": "tabular",
            "power_curve": [{"power_kw": 1, "energy_kwh": share} for share in (0, 1)],
        },
        "train.yaml": {
            "name": "flat",
            "type": "tabular",
            "speed_units": "mph",
            "energy_units": "watthour",
            "distance_units": "mile",
            "consumption_model": [
                {"speed": mph, "energy_per_distance": 1} for mph in (0, 100)
            ],
        },
        ".hive.yaml": {
            "output_base_directory": "out",
            "log_level": "WARNING",
            "verbose": False,
            **{
                f"log_{what}": False
                for what in (
                    "states",
                    "events",
                    "instructions",
                    "station_capacities",
                    "time_step_stats",
                    "fleet_time_step_stats",
                )
            },
        },
    }
    # JSON is YAML too.
    return {name: json.dumps(document) for name, document in documents.items()} | {
        "vehicles.csv": f"vehicle_id,lat,lon,mechatronics_id,initial_soc\n{vehicles}",
        "bases.csv": "base_id,lon,lat,stall_count,station_id\n",
    }


def lost_in_hive(layout: Path, hive: Path) -> float:
    files, exported = (
        hive_files(),
        WORK / f"export-{hashlib.sha256(bytes(layout)).hexdigest()[:12]}",
    )
    chargesite("export", "--layout", layout, "--format", "hive", "--out", exported)
    for name in ("stations.csv", "chargers.csv"):
        files[name] = (exported / name).read_text(encoding="utf-8")
    folder = WORK / f"run-{hashlib.sha256(json.dumps(files).encode()).hexdigest()[:12]}"
    summaries = "out/*/summary_stats.json"
    if not any(folder.glob(summaries)):
        (folder / "out").mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8")
        with open(folder / "log.txt", "w", encoding="utf-8") as log:
            command = [hive, folder / "scenario.yaml"]
            subprocess.run(command, cwd=folder, check=True, stdout=log, stderr=log)
    states = json.loads(next(folder.glob(summaries)).read_text(encoding="utf-8"))[
        "vehicle_state"
    ]
    lost = [states.get(state, {}) for state in ("DispatchStation", "ChargeQueueing")]
    return 24 * TAXIS * sum(float(state.get("observed_percent", 0)) for state in lost)


def ranks(values: list[float]) -> list[float]:
    """Equal values share the mean of their places."""
    return [
        sum((other < value) + (other == value) / 2 for other in values)
        for value in values
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("layouts", nargs="*", type=Path)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--plan", action="store_true")
    arguments = parser.parse_args()
    if "CHARGESITE" not in os.environ:
        subprocess.run(
            ["cargo", "build", "--release", "--locked"], cwd=ROOT, check=True
        )
    WORK.mkdir(parents=True, exist_ok=True)
    venv = subprocess.run(
        [ROOT / "scripts/hive-venv"], check=True, stdout=subprocess.PIPE
    )
    hive = Path(venv.stdout.decode().strip()) / "bin/hive"
    usual = plan_and_models if arguments.plan else varied_layouts
    layouts = {str(path): path for path in arguments.layouts} or usual()
    with ThreadPoolExecutor(arguments.jobs) as pool:
        theirs = list(
            pool.map(lambda layout: lost_in_hive(layout, hive), layouts.values())
        )
    results = [
        chargesite("simulate", "--layout", layout) for layout in layouts.values()
    ]
    ours = [float(result["metrics"]["lost_hours"]["mean"]) for result in results]
    print("| layout | chargesite | HIVE |\n| --- | --- | --- |")
    for own, other, name in sorted(zip(ours, theirs, layouts, strict=True)):
        print(f"| {name} | {own:.0f} | {other:.0f} |")
    if len(layouts) > 3:
        print(
            f"\nSpearman's rank correlation: {statistics.correlation(ranks(ours), ranks(theirs)):.2f}"
        )


if __name__ == "__main__":
    main()
