//! Fleets of today: what their features cost in time, and how many fast terminals Chicago needs.

use crate::process::Bench;
use crate::{DISPATCHERS, MANHATTAN, ONE_RUN, header, mean};

pub const RECORDS: &str =
    "--sites DATA/chicago/sites.csv --trips DATA/chicago/trips.csv --from-records";
pub const REAL_CARS: &str =
    "--vehicles DATA/vehicles/vehicles.csv --curves DATA/vehicles/curves.csv";

/// The seconds of a simulated day, without those of reading the files.
fn day(bench: &Bench, line: &str, days: u32) -> f64 {
    let [short, long] = [1, 1 + days].map(|days| {
        bench
            .median(&format!("simulate {line} {ONE_RUN} --days {days}"))
            .seconds
    });
    (long - short) / f64::from(days)
}

/// The fleet that the records imply, with terminals enough that charging hardly costs a trip.
pub fn records(bench: &Bench) {
    let inputs = format!("{RECORDS} --vehicle saloon --charge-kw 150");
    bench.chargesite(&format!(
        "solve {inputs} --model p-median --terminals 300 --stations 30 --out ample"
    ));
    header(&[
        "dispatcher",
        "trips",
        "served",
        "hours on shift",
        "hours with a customer",
    ]);
    for dispatcher in DISPATCHERS {
        for (trips, flag) in [("drawn", ""), ("replayed", "--replay")] {
            let line = format!(
                "simulate {inputs} --layout ample/layout.csv --dispatcher {dispatcher} {flag}"
            );
            let metrics = bench.chargesite(&line).json()["metrics"].take();
            println!(
                "| {dispatcher} | {trips} | {:.1}% | {:.0} | {:.0} |",
                mean(&metrics, "served_share") * 100.0,
                mean(&metrics, "shift_hours"),
                mean(&metrics, "hours_with_customer")
            );
        }
    }
}

pub fn features(bench: &Bench) {
    let plain = crate::CHICAGO;
    let solved = bench
        .chargesite(&format!(
            "solve {plain} --model p-median --terminals 60 --stations 12 --out plain"
        ))
        .json();
    let (mut sites, mut layout) = (
        "id,lat,lon,max_kw,opens,closes\n".to_owned(),
        "site,terminals,charge_kw\n".to_owned(),
    );
    for (number, station) in solved["layout"]
        .as_array()
        .into_iter()
        .flatten()
        .enumerate()
    {
        let (site, terminals) = (
            station["site"].as_str().unwrap_or_default(),
            &station["terminals"],
        );
        sites += &format!(
            "{site},{},{},{}\n",
            station["lat"],
            station["lon"],
            ["400,,", ",06:00,23:00", ",,"][number % 3]
        );
        layout += &format!(
            "{site},{terminals},150\n{site},2,{}\n",
            [22, 50][number % 2]
        );
    }
    bench
        .write("sites.csv", &sites)
        .write("mixed.csv", &layout)
        .write("tariff.csv", "hour,price\n7,0.2\n22,0.1\n");
    let every = format!(
        "{RECORDS} --sites sites.csv --layout mixed.csv {REAL_CARS} --home-share 0.5 --idle-top-up 0.4 --tariff tariff.csv --demand-charge 10"
    );
    header(&[
        "dispatcher",
        "plain: seconds a day",
        "every feature",
        "ratio",
    ]);
    for dispatcher in DISPATCHERS {
        let [plain, every] = [&format!("{plain} --layout plain/layout.csv"), &every]
            .map(|line| day(bench, &format!("{line} --dispatcher {dispatcher}"), 12));
        println!(
            "| {dispatcher} | {plain:.3} | {every:.3} | {:.2} |",
            every / plain
        );
    }
}

pub fn scale(bench: &Bench) {
    header(&[
        "dispatcher",
        "200 taxis: seconds",
        "served",
        "2,000 taxis: seconds",
        "served",
        "peak MB",
        "ratio",
        "ratio without loading",
    ]);
    for dispatcher in DISPATCHERS {
        let [small, large] = [1, 10].map(|times| {
            bench.chargesite(&format!("solve {MANHATTAN} --model p-median --terminals {} --out layout", 30 * times));
            let line = format!("{MANHATTAN} --layout layout/layout.csv --taxis {} --daily-trips {} --dispatcher {dispatcher}", 200 * times, 20_000 * times);
            let run = bench.median(&format!("simulate {line} {ONE_RUN}"));
            (mean(&run.json()["metrics"], "served_share") * 100.0, day(bench, &line, 10_u32.div_ceil(times)), run)
        });
        let [small_cells, large_cells] =
            [&small, &large].map(|(served, _, run)| format!("{:.3} | {served:.1}%", run.seconds));
        println!(
            "| {dispatcher} | {small_cells} | {large_cells} | {:.0} | {:.1} | {:.1} |",
            large.2.peak_mb,
            large.2.seconds / small.2.seconds,
            large.1 / small.1
        );
    }
}

/// Memory grows with the square of the zones. These are synthetic, on a square grid 30 km across.
pub fn zones(bench: &Bench) {
    header(&["zones", "dispatcher", "seconds", "peak MB"]);
    for side in [30, 100] {
        let (count, step) = (side * side, 30_000 / side);
        let zone = |zone: u32| {
            let (x, y) = (zone % side * step, zone / side * step);
            format!("z{zone},{x},{y},{}\n", 1 + zone % 7)
        };
        let station = |station: u32| format!("z{},4\n", station * 37 * side / 20 % count);
        let zones: String = (0..count).map(zone).collect();
        let stations: String = (0..40).map(station).collect();
        bench
            .write("zones.csv", &format!("id,x,y,weight\n{zones}"))
            .write("layout.csv", &format!("site,terminals\n{stations}"));
        for dispatcher in DISPATCHERS {
            let run = bench.chargesite(&format!(
                "simulate --zones zones.csv --layout layout.csv --taxis 500 --vehicle saloon --charge-kw 50 --dispatcher {dispatcher}"
            ));
            println!(
                "| {count} | {dispatcher} | {:.1} | {:.0} |",
                run.seconds, run.peak_mb
            );
        }
    }
}

/// Enough is the fewest terminals at which a charge waits at most five minutes on average.
pub fn plugs(bench: &Bench) {
    header(&[
        "charging at home",
        "weather",
        "terminals",
        "for each 1,000 taxis",
        "terminal use",
        "kWh a taxi a day from them",
    ]);
    for (home, weather) in [(0.0, 1.0), (0.5, 1.0), (0.0, 1.6), (0.5, 1.6)] {
        let inputs = format!(
            "{RECORDS} {REAL_CARS} --charge-kw 150 --home-share {home} --consumption-factor {weather}"
        );
        let enough = |terminals: u32| {
            let flags = format!("--terminals {terminals} --no-stress --replications 4 --gap 0.2");
            let result = bench
                .chargesite(&format!("compare {inputs} {flags}"))
                .json();
            let metrics = &result["recommendation"]["metrics"];
            (60.0 * mean(metrics, "queue_hours") <= 5.0 * mean(metrics, "charges"))
                .then_some(result)
        };
        let (mut too_few, mut plenty) = (0, (160, None));
        while plenty.0 - too_few > 5 {
            let middle = (too_few + plenty.0) / 2;
            match enough(middle) {
                Some(result) => plenty = (middle, Some(result)),
                None => too_few = middle,
            }
        }
        let (terminals, result) = (plenty.0, plenty.1.expect("some budget is enough"));
        let (metrics, taxis) = (
            &result["recommendation"]["metrics"],
            result["simulation"]["taxis"].as_f64().unwrap_or(1.0),
        );
        println!(
            "| {:.0}% | x {weather} | {terminals} | {:.0} | {:.0}% | {:.1} |",
            home * 100.0,
            f64::from(terminals) * 1000.0 / taxis,
            mean(metrics, "terminal_utilisation") * 100.0,
            mean(metrics, "kwh_charged") / taxis
        );
    }
}
