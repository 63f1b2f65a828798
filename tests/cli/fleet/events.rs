//! How the fleet drives and charges, held against the events file.

use super::*;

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
