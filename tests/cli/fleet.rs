//! Real cars, chargers, shifts, traffic and prices, held against the events file.

use serde_json::Value;

use crate::common::Workdir;
use crate::simulate::{Row, rows};
use crate::town::{PLAIN_TOWN, TOWN, mean, terminals_at, town};

const VEHICLES: &str = "vehicle,usable_kwh,kwh_per_100km,ac_max_kw,dc_max_kw\nsmall,20,20,6.6,45\nlarge,30,25,11,200\n";
const CURVES: &str = "vehicle,soc_percent,kw\nsmall,0,40\nsmall,50,45\nsmall,51,20\nsmall,100,0\nlarge,10,200\nlarge,90,30\n";
const SHIFTS: &str = "start,hours,taxis\n06:30,9,14\n18:00,10.5,10\n";
const ONE_RUN: &str = "--replications 1 --warmup-hours 0 --days 3 --events events.csv";
const DISPATCHERS: [&str; 2] = ["rules", "planner"];

fn table(text: &str) -> Vec<Vec<String>> {
    text.lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.trim().to_owned()).collect())
        .collect()
}

/// Holds every charge of every car against a step-by-step integral of its curve.
pub fn charges_follow_their_curves(dir: &Workdir, inputs: &str, site: &str, powers: &[f64]) {
    let (vehicles, curves) = (
        table(&dir.read("vehicles.csv")),
        table(&dir.read("curves.csv")),
    );
    for (car, &kw) in vehicles
        .iter()
        .flat_map(|car| powers.iter().map(move |kw| (car, kw)))
    {
        let [battery, ac] = [1, 3].map(|column| car[column].parse::<f64>().unwrap());
        let own = curves.iter().filter(|point| point[0] == car[0]);
        let points: Vec<[f64; 2]> = own
            .map(|point| [1, 2].map(|column| point[column].parse().unwrap()))
            .collect();
        let power = |kwh: f64| {
            let percent = (100.0 * kwh / battery).clamp(points[0][0], points[points.len() - 1][0]);
            let [a, b] = *points
                .array_windows()
                .find(|[_, next]| next[0] >= percent)
                .unwrap();
            let curve = a[1] + (b[1] - a[1]) * (percent - a[0]) / (b[0] - a[0]);
            curve.max(3.0).min(kw).min(if kw <= 22.0 { ac } else { kw })
        };
        dir.write(
            "layout.csv",
            format!("site,terminals,charge_kw\n{site},9,{kw}\n"),
        )
        .write("car.toml", format!("vehicle = \"{}\"\n", car[0]));
        for dispatcher in DISPATCHERS {
            dir.ok(&format!("simulate car.toml {inputs} --vehicles vehicles.csv --curves curves.csv --layout layout.csv {ONE_RUN} --dispatcher {dispatcher}"));
            let charges: Vec<Row> = rows(&dir.read("events.csv"))
                .into_iter()
                .filter(|row| row.kind == "charge")
                .collect();
            assert!(charges.len() > 5, "{car:?}");
            for row in &charges {
                let (from, to) = (row.kwh_start.unwrap(), row.kwh_end.unwrap());
                let step = (to - from) / 5000.0;
                let seconds = 300.0
                    + (0..5000)
                        .map(|index| 3600.0 * step / power(from + step * (f64::from(index) + 0.5)))
                        .sum::<f64>();
                assert!(
                    ((row.end_s - row.start_s) as f64 / seconds - 1.0).abs() < 0.003,
                    "{car:?} at {kw} kW: {seconds} s for {row:?}"
                );
            }
            let highest = charges
                .iter()
                .map(|row| row.kwh_end.unwrap() / battery)
                .fold(0.0, f64::max);
            assert!(
                (highest - if kw <= 22.0 { 1.0 } else { 0.8 }).abs() < 0.003,
                "{car:?} at {kw} kW stops at {highest}"
            );
        }
    }
}

#[test]
fn a_charge_lasts_what_its_curve_says() {
    let dir = town();
    dir.write("vehicles.csv", VEHICLES)
        .write("curves.csv", CURVES);
    charges_follow_their_curves(&dir, TOWN, "b", &[7.0, 22.0, 50.0, 350.0]);
}

#[test]
fn drivers_work_their_shifts_and_lose_only_time_on_them() {
    let dir = town();
    dir.write("shifts.csv", SHIFTS)
        .write("layout.csv", "site,terminals\nb,1\n");
    let is_on = |second: i64, drivers: &str| {
        let (day, night) = (
            (23_400..55_800).contains(&(second % 86_400)),
            !(16_200..64_800).contains(&(second % 86_400)),
        );
        (day && drivers != "night") || (night && drivers != "day")
    };
    for (dispatcher, taxis) in DISPATCHERS
        .into_iter()
        .flat_map(|dispatcher| [(dispatcher, 24), (dispatcher, 14)])
    {
        let result = dir.json(&format!(
            "simulate {TOWN} --taxis {taxis} --shifts shifts.csv --home-share 0.5 --layout layout.csv {ONE_RUN} --dispatcher {dispatcher}"
        ));
        assert_eq!(
            mean(&result, "shift_hours"),
            3.0 * (14.0 * 9.0 + 10.0 * 10.5)
        );
        let rows = rows(&dir.read("events.csv"));
        let (mut lost, mut plugged, mut at_home, mut two_drivers) = (0.0, 0.0, 0, 0);
        for taxi in 1..=taxis {
            let own = || rows.iter().filter(move |row| row.taxi == Some(taxi));
            let works =
                |drivers| own().any(|row| row.kind == "trip" && is_on(row.start_s, drivers));
            let drivers = match (works("day"), works("night")) {
                (true, true) => "both",
                (true, false) => "day",
                _ => "night",
            };
            two_drivers += i32::from(drivers == "both");
            at_home += u32::from(own().any(|row| row.kind == "home_charge"));
            for row in own() {
                let seconds = row.start_s..row.end_s.min(3 * 86_400);
                let on_shift = || {
                    seconds
                        .clone()
                        .filter(|&second| is_on(second, drivers))
                        .count() as f64
                        / 3600.0
                };
                match row.kind.as_str() {
                    "trip" => assert!(is_on(row.start_s, drivers), "{row:?}"),
                    "off_shift" | "home_charge" => assert_eq!(on_shift(), 0.0, "{row:?}"),
                    "to_station" => lost += on_shift(),
                    "queue" => lost += seconds.count() as f64 / 3600.0,
                    "charge" => plugged += on_shift(),
                    _ => {}
                }
            }
        }
        assert_eq!((two_drivers, at_home), (24 - taxis as i32, taxis / 2));
        assert!(
            (mean(&result, "lost_hours") - lost).abs() < 1e-6
                && (mean(&result, "plugged_hours") - plugged).abs() < 1e-6
        );
        assert!(
            plugged + 0.5 < 72.0 * mean(&result, "terminal_utilisation"),
            "some should charge after their shifts"
        );
    }
}

#[test]
fn a_settled_fleet_takes_in_what_it_uses_and_home_chargers_relieve_the_stations() {
    let dir = town();
    dir.write("shifts.csv", SHIFTS)
        .write("layout.csv", "site,terminals,charge_kw\nb,2,150\n");
    let at_stations = [0.0, 0.5, 1.0].map(|share| {
        let result = dir.json(&format!("simulate {PLAIN_TOWN} --vehicle saloon --shifts shifts.csv --home-share {share} --layout layout.csv"));
        assert_eq!(result["settled"], true);
        let taken = mean(&result, "kwh_charged") + mean(&result, "kwh_home");
        assert!((taken / mean(&result, "kwh_used") - 1.0).abs() < 0.03, "{share}");
        mean(&result, "kwh_charged") / taken
    });
    assert!(
        at_stations[0] == 1.0 && (0.4..0.6).contains(&at_stations[1]) && at_stations[2] < 0.01,
        "{at_stations:?}"
    );
}

#[test]
fn a_depot_charges_every_car_and_its_load_is_reported() {
    let dir = town();
    dir.write("shifts.csv", SHIFTS)
        .write("layout.csv", "site,terminals\nb,3\n");
    let line =
        format!("{TOWN} --shifts shifts.csv --depot d --home-share 1 --range-km 400 --home-kw 22");
    let result = dir.json(&format!(
        "simulate {line} --layout layout.csv {ONE_RUN} --out out"
    ));
    assert!(
        mean(&result, "peak_kw") > 100.0 && dir.read("out/station-loads.csv").contains("depot")
    );
    let compared = dir.json(&format!(
        "compare {line} --terminals 4 --site-cost 50000 --no-stress"
    ));
    assert_eq!(compared["recommendation"]["cost"], 130_000.0);
    let rows = rows(&dir.read("events.csv"));
    let off: Vec<&Row> = rows.iter().filter(|row| row.kind == "off_shift").collect();
    assert!(
        off.len() > 60
            && off
                .iter()
                .all(|row| row.to == "z5" && row.kwh_end > Some(79.99))
    );
}

#[test]
fn a_site_keeps_its_power_limit_and_its_hours_and_the_bill_follows_its_load() {
    let dir = town();
    dir.write(
        "sites.csv",
        "id,x,y,max_kw,opens,closes\na,200,100,70,,\nb,1600,700,,21:00,07:30\n",
    )
    .write(
        "layout.csv",
        "site,terminals,charge_kw\na,2,50\na,1,10\nb,1,50\n",
    )
    .write("tariff.csv", "hour,price\n7,0.3\n22:30,0.1\n");
    for dispatcher in DISPATCHERS {
        let line = format!(
            "simulate {TOWN} --daily-trips 900 --layout layout.csv {ONE_RUN} --dispatcher {dispatcher}"
        );
        let (free, result) = (
            dir.json(&line),
            dir.json(&format!("{line} --tariff tariff.csv --demand-charge 9")),
        );
        let mut loads = [vec![0.0; 3 * 86_400], vec![0.0; 3 * 86_400]];
        for row in rows(&dir.read("events.csv"))
            .iter()
            .filter(|row| row.kind == "charge")
        {
            let kw = (row.kwh_end.unwrap() - row.kwh_start.unwrap()) * 3600.0
                / (row.end_s - row.start_s) as f64;
            let allowed: &[f64] = if row.site == "a" {
                &[30.0, 10.0]
            } else {
                &[50.0]
            };
            assert!(
                allowed.iter().any(|power| (kw - power).abs() < 0.02),
                "{row:?}"
            );
            let load = &mut loads[usize::from(row.site == "b")];
            load.iter_mut()
                .take(row.end_s as usize)
                .skip(row.start_s as usize)
                .for_each(|sum| *sum += kw);
        }
        assert!(loads[0].iter().all(|&kw| kw <= 70.0) && loads[1].iter().any(|&kw| kw > 0.0));
        assert!(
            loads[1]
                .chunks(86_400)
                .all(|day| day[27_000..75_600].iter().all(|&kw| kw == 0.0))
        );
        let (mut bill, mut peaks) = (0.0, 0.0);
        for (load, station) in loads.iter().zip(result["stations"].as_array().unwrap()) {
            let peak = load
                .chunks(900)
                .map(|quarter| quarter.iter().sum::<f64>() / 900.0)
                .fold(0.0, f64::max);
            let at_three: f64 = load
                .chunks(86_400)
                .flat_map(|day| &day[3 * 3600..4 * 3600])
                .sum::<f64>()
                / 3.0
                / 3600.0;
            assert!(
                (station["peak_kw"].as_f64().unwrap() - peak).abs() < 0.02
                    && (station["kw_by_hour"][3].as_f64().unwrap() - at_three).abs() < 0.02
            );
            let price = |second: usize| {
                if (25_200..81_000).contains(&(second % 86_400)) {
                    0.3
                } else {
                    0.1
                }
            };
            bill += load
                .iter()
                .enumerate()
                .map(|(second, kw)| kw / 3600.0 * price(second))
                .sum::<f64>();
            peaks += peak;
        }
        let added = mean(&result, "yearly_cost") - mean(&free, "yearly_cost");
        assert!(
            (added / (bill * 365.0 / 3.0 + 12.0 * 9.0 * peaks) - 1.0).abs() < 1e-3,
            "{dispatcher}"
        );
    }
}

#[test]
fn a_driver_passes_a_slow_terminal_for_a_fast_one() {
    let dir = town();
    dir.write(
        "layout.csv",
        "site,terminals,charge_kw\na,6,7\nb,6,7\nc,4,150\n",
    );
    for dispatcher in DISPATCHERS {
        let result = dir.json(&format!(
            "simulate {TOWN} --vehicle compact --layout layout.csv --dispatcher {dispatcher}"
        ));
        assert!(
            result["stations"][2]["kwh"].as_f64() > Some(0.9 * mean(&result, "kwh_charged")),
            "{dispatcher}"
        );
    }
}

#[test]
fn drives_take_the_speed_of_their_hour_and_their_length() {
    let dir = town();
    dir.write("speeds.csv", "hour,speed_kmh\n7,10\n10,40\n")
        .write("layout.csv", "site,terminals\nb,4\n");
    let speeds = |flags: &str| {
        dir.ok(&format!("simulate {TOWN} --layout layout.csv --duration-spread 0 --min-trip-min 0.1 {ONE_RUN} {flags}"));
        let trips = rows(&dir.read("events.csv"))
            .into_iter()
            .filter(|row| row.kind == "trip" && row.km > 1.0);
        trips
            .map(|row| {
                (
                    row.start_s / 3600 % 24,
                    row.end_s / 3600 % 24,
                    row.km,
                    row.km * 3600.0 / (row.end_s - row.start_s) as f64,
                )
            })
            .collect::<Vec<_>>()
    };
    for (from, to, _, kmh) in speeds("--speeds speeds.csv") {
        let [first, last] = [from, to].map(|hour| {
            if (7..10).contains(&hour) {
                10.0_f64
            } else {
                40.0
            }
        });
        assert!(
            kmh > 0.98 * first.min(last) && kmh < 1.02 * first.max(last),
            "{kmh} km/h at {from}"
        );
    }
    assert_eq!(
        speeds("--speeds speeds.csv"),
        speeds("--speeds speeds.csv --speed-kmh 70")
    );
    dir.write("pace.csv", "km,speed_kmh\n2,12\n8,32\n");
    for (_, _, km, kmh) in speeds("--trip-speeds pace.csv")
        .into_iter()
        .filter(|trip| (2.0..8.0).contains(&trip.2))
    {
        assert!((60.0 * km / kmh - (10.0 + 5.0 * (km - 2.0) / 6.0)).abs() < 0.02);
    }
}

#[test]
fn a_layout_carries_its_power_and_a_flag_still_sets_the_standard_kind() {
    let dir = town();
    dir.ok(&format!(
        "solve {TOWN} --terminals 3 --charge-kw 50 --out out"
    ));
    let power = |flags: &str| {
        let result = dir.json(&format!("simulate {TOWN} --layout out/layout.csv {flags}"));
        (mean(&result, "kwh_charged") / mean(&result, "plugged_hours")).round()
    };
    assert_eq!([power(""), power("--charge-kw 11")], [50.0, 11.0]);
    assert!(
        dir.ok(&format!(
            "simulate {TOWN} --layout out/layout.csv --charge-kw 11"
        ))
        .stderr
        .contains("made for terminals of 50 kW")
    );
    dir.write("own.csv", "site,terminals,Power (W)\na,2,50000\n");
    assert!(
        dir.ok(&format!("simulate {TOWN} --layout own.csv"))
            .stderr
            .contains("\"Power (W)\" is not used")
    );
}

#[test]
fn kinds_have_their_prices_and_survive_a_refinement() {
    let dir = town();
    dir.write("sites.csv", "id,x,y,existing,existing_kw\na,200,100,0,\nb,1600,700,0,\nc,3100,300,1,7\ne,9000,9000,0,\n")
        .write("chargers.csv", "charger,kw,cost,site_cost\nslow,11,3000,500\nfast,50,40000,9000\n")
        .write("start.csv", "site,terminals,charger\ne,2,fast\ne,1,slow\nc,1,slow\n");
    let inputs = format!("{TOWN} --chargers chargers.csv");
    assert_eq!(
        dir.json(&format!("simulate {inputs} --layout start.csv"))["cost"],
        2.0 * 40_000.0 + 2.0 * 3000.0 + 9000.0
    );
    let refined = dir.json(&format!(
        "refine {inputs} --layout start.csv --far-km 30 --simulations 150 --out out"
    ));
    let of = |result: &Value, kw: f64| -> u64 {
        let banks = result["layout"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|bank| bank["charge_kw"] == kw);
        banks.map(|bank| bank["terminals"].as_u64().unwrap()).sum()
    };
    assert_eq!([50.0, 11.0, 7.0].map(|kw| of(&refined, kw)), [2, 2, 1]);
    assert!(terminals_at(&refined, "e") < 2);
    assert_eq!(
        dir.json(&format!("simulate {inputs} --layout out/layout.csv"))["metrics"],
        refined["metrics"]
    );
    assert_eq!(
        of(
            &dir.json(&format!("solve {inputs} --terminals 3 --charger fast")),
            50.0
        ),
        3
    );
}

#[test]
fn the_models_keep_within_a_sites_power() {
    let dir = town();
    dir.write(
        "sites.csv",
        "id,x,y,max_kw\na,200,100,120\nb,1600,700,0\nd,5200,2100,400\n",
    );
    let result = dir.json(&format!(
        "compare {TOWN} --terminals 9 --charge-kw 50 --no-stress"
    ));
    for entry in result["layouts"]
        .as_array()
        .unwrap()
        .iter()
        .chain([&result["recommendation"]])
    {
        assert_eq!(
            ["a", "b", "d"].map(|site| terminals_at(entry, site)),
            [2, 0, 7]
        );
    }
}

#[test]
fn the_users_own_range_wins_over_the_cars_and_a_spelt_out_default_does_not() {
    let dir = town();
    dir.ok(&format!("solve {TOWN} --terminals 2 --out out"));
    let range = |flags: &str| {
        let ran = dir.ok(&format!(
            "simulate out/settings.toml --layout out/layout.csv --json --vehicle suv {flags}"
        ));
        let result: Value = serde_json::from_str(&ran.stdout).unwrap();
        (
            result["simulation"]["cars"][0]["range_km"]
                .as_f64()
                .unwrap()
                .round(),
            ran.stderr.contains("--range-km"),
        )
    };
    assert_eq!(
        [
            range(""),
            range("--range-km 200"),
            range("--consumption-factor 1.5")
        ],
        [(385.0, false), (200.0, true), (256.0, false)]
    );
}

#[test]
fn the_modern_demo_runs_every_command_and_the_old_car_is_pointed_out() {
    let dir = Workdir::new();
    dir.ok("init city --demo modern");
    let quick = "--replications 2 --no-stress --gap 0.1";
    let compared = dir.ok(&format!(
        "compare --demo modern {quick} --dispatcher both --out out"
    ));
    assert!(
        !compared.stdout.contains("2012") && compared.stderr.is_empty(),
        "{}",
        compared.stderr
    );
    let saved: Value = serde_json::from_str(&dir.read("out/results.json")).unwrap();
    for scenario in ["out/settings.toml", "city/scenario.toml --replications 2"] {
        assert_eq!(
            dir.json(&format!(
                "simulate {scenario} --dispatcher rules --layout out/layout.csv"
            ))["metrics"],
            saved["recommendation"]["metrics"]
        );
    }
    let sweep = dir.json(&format!(
        "sweep --demo modern {quick} --terminals 2,12 --taxis 280,320"
    ));
    let points = sweep["points"].as_array().unwrap();
    assert_eq!(
        points
            .iter()
            .map(|point| point["recommendation"]["overloaded"] == true)
            .collect::<Vec<_>>(),
        [true, true, false, false]
    );
    assert!(
        points
            .iter()
            .all(|point| Some(mean(&point["layouts"][0], "served"))
                <= point["layouts"][0]["served_bound"].as_f64())
    );
    let capacity = dir.json("capacity --demo modern");
    assert!(
        capacity["charge_kw"].as_f64() < Some(45.0) && capacity["shift_share"].as_f64() < Some(0.5)
    );

    let old = dir.ok(&format!("compare --demo {quick} --out old"));
    assert!(
        old.stdout
            .lines()
            .take(5)
            .any(|line| line.contains("80 km"))
            && dir.read("old/report.html").contains("80 km range")
    );
}

#[test]
fn an_overloaded_layout_is_told_how_many_more_of_its_own_terminals_it_takes() {
    let dir = town();
    let run = |terminals: u32| {
        dir.write(
            "layout.csv",
            format!("site,terminals,charge_kw\nb,{terminals},3\n"),
        );
        dir.ok(&format!(
            "simulate {TOWN} --charge-kw 150 --layout layout.csv"
        ))
        .prose()
    };
    let more: u32 = run(1)
        .split("It would take ")
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap()
        .parse()
        .unwrap();
    assert!(
        run(more).contains("overloaded") && !run(more + 2).contains("overloaded"),
        "{more}"
    );
}

#[test]
fn bad_files_are_refused_with_their_line_and_a_remedy() {
    let dir = town();
    dir.write("vehicles.csv", VEHICLES)
        .write(
            "slow.csv",
            "vehicle,usable_kwh,kwh_per_100km,dc_max_kw\nold,22,15,0\n",
        )
        .write("layout.csv", "site,terminals\na,1\n");
    #[rustfmt::skip]
    let cases = [
        ("--vehicles vehicles.csv --curves", "vehicle,soc_percent,kw\nsmall,50,40\nsmall,40,30\n", &["line 3", "backwards", "\"40\""][..]),
        ("--vehicles vehicles.csv --curves", "vehicle,soc_percent,kw\nsmall,0,40\nsmall,0.8,30\n", &["line 3", "percentages"]),
        ("--chargers", "charger;kw;cost\nfast;50;35.000\n", &["line 2", "35.000", "thousands"]),
        ("--vehicles", "vehicle,usable_kwh,kwh_per_100km\nx,60,0.17\n", &["line 2", "kwh_per_100km", "0.17"]),
        ("--vehicles", "vehicle,usable_kwh,kwh_per_100km\nx,60,17\nX,50,17\n", &["line 3", "earlier line"]),
        ("--shifts", "start,hours,taxis\n06:00,8,5\n14:00,30,5\n", &["line 3", "\"30\"", "24"]),
        ("--shifts", "start,hours,taxis\n6.30,8,5\n", &["line 2", "06:30"]),
        ("--shifts", "start,hours,taxis\n06:00,8,5\n10:00,8,20\n", &["line 3", "--taxis to 25"]),
        ("--vehicles slow.csv --chargers", "charger,kw,cost\npost,22,1\nrapid,50,1\n", &["line 3", "no car", "DC"]),
        ("--chargers", "charger,kw,cost,current\npost,22,1,three-phase\n", &["line 2", "AC or DC"]),
        ("--sites", "id,x,y,opens,closes\na,0,0,08:00,08:00\n", &["line 2", "never open", "24:00"]),
        ("--speeds", "hour,speed_kmh\n0,30\n8,0\n", &["line 3", "speed"]),
        ("--speeds", "hour,speed_kmh\n8,30\n08:00,20\n", &["line 3", "line 2"]),
        ("--trip-speeds", "km,speed_kmh\n2,5\n3,50\n", &["line 3", "short to long"]),
        ("--tariff", "hour,price\n25,0.2\n", &["line 2", "time of day"]),
    ];
    for (flags, text, words) in cases {
        dir.write("bad.csv", text).fails(
            &format!("simulate {TOWN} --layout layout.csv {flags} bad.csv"),
            2,
            &[words, &["bad.csv", "remedy"]].concat(),
        );
    }
    for (flags, word) in [
        ("--vehicle salon", "\"saloon\""),
        ("--home-share 0.5", "--shifts"),
        ("--charge-to 0.2", "--charge-below"),
        ("--from-records", "--trips"),
    ] {
        dir.fails(
            &format!("simulate {TOWN} --layout layout.csv {flags}"),
            2,
            &[word],
        );
    }
}

#[test]
fn a_row_of_totals_is_no_car() {
    let dir = town();
    dir.write(
        "cars.csv",
        "vehicle,usable_kwh,kwh_per_100km,count\nsmall,40,15,4\nbig,70,20,3\nTotal,110,35,7\n",
    )
    .write("layout.csv", "site,terminals\na,2\n");
    let result = dir.json("simulate --sites sites.csv --zones zones.csv --vehicles cars.csv --layout layout.csv --replications 1");
    assert_eq!(result["simulation"]["taxis"], 7);
}
