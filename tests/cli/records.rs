//! `--from-records`, on synthetic records whose truth is known.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::common::Workdir;
use crate::town::mean;

const SITES: &str = "id,lat,lon\na,41.82,-87.68\nb,41.86,-87.64\n";

struct Trip {
    taxi: u32,
    ends: [(f64, f64); 2],
    start: i64,
    seconds: i64,
    km: f64,
}

fn straight_km([(lat0, lon0), (lat1, lon1)]: [(f64, f64); 2]) -> f64 {
    111.195 * (lat1 - lat0).hypot((lon1 - lon0) * 41.84_f64.to_radians().cos())
}

/// Three days of 20 taxis from 06:00 to 14:00, and of 10 of them again from 20:00 to 23:30. The
/// detour is 1.4, and the speed 15 km/h from 08:00 to 10:00 and otherwise 30.
fn trips() -> Vec<Trip> {
    let random = &mut rand_pcg::Pcg64Mcg::seed_from_u64(3);
    let mut trips = Vec::new();
    for (day, taxi) in (0..3).flat_map(|day| (0..30).map(move |taxi| (day, taxi))) {
        let (mut start, end) = if taxi < 20 {
            (6 * 3600, 14 * 3600)
        } else {
            (20 * 3600, 47 * 1800)
        };
        while start < end - 600 {
            let ends = [0; 2].map(|_| {
                (
                    41.8 + 0.02 * f64::from(random.random_range(0..4)),
                    -87.7 + 0.02 * f64::from(random.random_range(0..4)),
                )
            });
            let km = 1.4 * straight_km(ends).max(0.2);
            let seconds = (3600.0 * km
                / if (8..10).contains(&(start / 3600)) {
                    15.0
                } else {
                    30.0
                }) as i64;
            trips.push(Trip {
                taxi: taxi % 20,
                ends,
                start: day * 86_400 + start,
                seconds,
                km,
            });
            start += seconds + random.random_range(300..1200);
        }
    }
    trips
}

fn stamp(second: i64) -> String {
    format!(
        "2024-03-{:02} {:02}:{:02}:{:02}",
        4 + second / 86_400,
        second / 3600 % 24,
        second / 60 % 60,
        second % 60
    )
}

/// A header, and what follows each trip's ends and start.
type Layout = (&'static str, fn(&Trip) -> String);

fn written((header, rest): Layout) -> Workdir {
    let (dir, mut text) = (Workdir::new(), format!("{header}\n"));
    for trip in trips() {
        let [(a, b), (c, d)] = trip.ends;
        writeln!(
            text,
            "{a:.4},{b:.4},{c:.4},{d:.4},{},{}",
            stamp(trip.start),
            rest(&trip)
        )
        .unwrap();
    }
    dir.write("trips.csv", text)
        .write("sites.csv", SITES)
        .write("layout.csv", "site,terminals\na,4\nb,4\n");
    dir
}

const PLAIN: Layout = (
    "o_lat,o_lon,d_lat,d_lon,departure_time,taxi,duration_s,distance_km",
    |trip| format!("t{},{},{:.2}", trip.taxi, trip.seconds, trip.km),
);

fn assert_is_the_truth(fitted: &Value, what: &str) {
    let figure = |key: &str| fitted[key]["fitted"].as_f64().unwrap();
    assert_eq!(
        [figure("taxis"), figure("shifts"), figure("detour")],
        [20.0, 30.0, 1.4],
        "{what}"
    );
    for (hour, taxis, kmh) in [
        (7, 20.0, 30.0),
        (9, 20.0, 15.0),
        (12, 20.0, 30.0),
        (21, 10.0, 30.0),
    ] {
        assert_eq!(fitted["on_shift_by_hour"]["fitted"][hour], taxis, "{what}");
        assert!(
            (fitted["speed_kmh_by_hour"][hour].as_f64().unwrap() / kmh - 1.0).abs() < 0.1,
            "{what}: {hour}: {}",
            fitted["speed_kmh_by_hour"]
        );
    }
    assert_eq!(fitted["on_shift_by_hour"]["fitted"][17], 0.0, "{what}");
}

#[test]
fn the_truth_is_found_under_each_citys_names_and_units() {
    let layouts: [Layout; 3] = [
        PLAIN,
        (
            "Pickup Centroid Latitude,Pickup Centroid Longitude,Dropoff Centroid Latitude,Dropoff Centroid Longitude,Trip Start Timestamp,Taxi ID,Trip Seconds,Trip Miles",
            |trip| {
                format!(
                    "t{},\"{}\",{:.2}",
                    trip.taxi,
                    trip.seconds,
                    if trip.start % 8 == 0 {
                        0.0
                    } else {
                        trip.km / 1.609
                    }
                )
            },
        ),
        (
            "pickup_latitude,pickup_longitude,dropoff_latitude,dropoff_longitude,pickup_datetime,medallion,dropoff_datetime,trip_distance",
            |trip| {
                format!(
                    "t{},{},{:.2}",
                    trip.taxi,
                    stamp(trip.start + trip.seconds),
                    trip.km / 1.609
                )
            },
        ),
    ];
    for layout in layouts {
        assert_is_the_truth(
            &written(layout).json("check --trips trips.csv --from-records")["fitted"],
            layout.0,
        );
    }
}

#[test]
fn a_track_gives_a_duration_and_a_length() {
    let (dir, mut text) = (
        Workdir::new(),
        "TRIP_ID,TAXI_ID,TIMESTAMP,POLYLINE\n".to_owned(),
    );
    for (id, trip) in trips().iter().enumerate() {
        // The track bends once, so that it is 1.4 times the straight line.
        let ([(lat0, lon0), (lat1, lon1)], steps, narrow) = (
            trip.ends,
            (trip.seconds / 30).max(1) * 2,
            41.84_f64.to_radians().cos(),
        );
        let point = |step: i64| {
            let (along, aside) = (
                step as f64 / steps as f64,
                0.98 * step.min(steps - step) as f64 / steps as f64,
            );
            let (north, east) = (lat1 - lat0, (lon1 - lon0) * narrow);
            format!(
                "[{:.6},{:.6}]",
                lon0 + (along * east - aside * north) / narrow,
                lat0 + along * north + aside * east
            )
        };
        writeln!(
            text,
            "{id},{},{},\"[{}]\"",
            trip.taxi,
            1_709_510_400 + trip.start,
            (0..=steps).map(point).collect::<Vec<_>>().join(",")
        )
        .unwrap();
    }
    assert_is_the_truth(
        &dir.write("trips.csv", text)
            .json("check --trips trips.csv --from-records")["fitted"],
        "tracks",
    );
}

#[test]
fn the_files_that_it_writes_give_the_same_run_and_the_users_own_settings_win() {
    let dir = written(PLAIN);
    let line = "simulate --sites sites.csv --trips trips.csv --layout layout.csv --vehicle saloon --replications 3";
    assert!(dir.ok(line).stdout.contains("--from-records"));
    let fitted = dir.json(&format!("{line} --from-records --out out"));
    assert_eq!(fitted["simulation"]["taxis"], 20);
    let files = "--shifts out/shifts.csv --speeds out/speeds.csv --trip-speeds out/trip-speeds.csv";
    for again in [
        format!("{line} --from-records {files}"),
        "simulate out/settings.toml --layout layout.csv".to_owned(),
    ] {
        assert_eq!(dir.json(&again)["metrics"], fitted["metrics"], "{again}");
    }
    let ran = dir.ok(&format!(
        "{line} --from-records --taxis 40 --speed-kmh 50 --json"
    ));
    assert!(ran.stderr.contains("--taxis counts") && ran.stderr.contains("--speed-kmh counts"));
    let own: Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!(
        mean(&own, "shift_hours"),
        2.0 * mean(&fitted, "shift_hours")
    );
    assert!(
        own["travel"]
            .as_str()
            .unwrap()
            .ends_with("x 1.4, at 50 km/h")
    );
}

#[test]
fn what_can_be_fitted_is_fitted() {
    let dir = written(("o_lat,o_lon,d_lat,d_lon,departure_time,duration", |trip| {
        format!("{:.1}", trip.seconds as f64 / 60.0)
    }));
    let result = dir.json("simulate --sites sites.csv --trips trips.csv --layout layout.csv --from-records --taxis 60 --vehicle saloon");
    assert!(result["fitted"]["taxis"].is_null() && result["fitted"]["detour"].is_null());
    let recorded = trips().iter().map(|trip| trip.seconds as f64).sum::<f64>() / 3.0 / 3600.0;
    assert!(
        (mean(&result, "hours_with_customer") / mean(&result, "served_share") / recorded - 1.0)
            .abs()
            < 0.08
    );
    let bare = written(("o_lat,o_lon,d_lat,d_lon,departure_time,fare", |_| {
        "9".to_owned()
    }));
    assert!(
        bare.ok("check --trips trips.csv --from-records")
            .stderr
            .contains("nothing to fit")
    );
}

#[test]
fn records_that_name_too_few_taxis_draw_a_warning() {
    let dir = Workdir::new();
    dir.ok("init . --demo modern");
    let whole = dir.read("trips.csv");
    for (blanked, words) in [(",T0", "scaled up"), (",T", "cannot fit the fleet")] {
        let blank = |line: &str| match line.find(blanked).filter(|_| line.starts_with('2')) {
            Some(at) => format!("{}{}\n", &line[..=at], &line[at + 4..]),
            None => format!("{line}\n"),
        };
        dir.write("some.csv", whole.lines().map(blank).collect::<String>());
        let run = dir.ok("check --trips some.csv --from-records");
        assert!((run.stdout + &run.stderr).contains(words), "{words}");
    }
}
