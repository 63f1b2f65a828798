//! The fit to a synthetic fortnight whose truth is known, as trips and as GPS traces.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::common::Workdir;
use crate::town::mean;
use crate::year::assert_near;

/// The taxis that work a shift of ten hours on each day, from Monday. At the weekend it starts at noon.
const TAXIS: [u32; 7] = [20, 20, 22, 24, 30, 36, 14];
const SIDE_M: f64 = 6000.0;
const METRES_A_MINUTE: f64 = 400.0;

/// A week's km, and the trips of each day of the week.
#[derive(Default)]
struct Truth {
    km: f64,
    trips: [f64; 7],
}

/// A taxi drives in straight lines and never stops. Between fares it goes by way of two places at random.
fn fortnight(dir: &Workdir) -> Truth {
    let (random, mut truth) = (&mut rand_pcg::Pcg64Mcg::seed_from_u64(5), Truth::default());
    let mut traces = "taxi,time,x,y,occupied\n".to_owned();
    let mut trips = "taxi,departure_time,o_x,o_y,d_x,d_y,duration_s,distance_km\n".to_owned();
    let mut anywhere = || [0; 2].map(|_| random.random_range(0.0..SIDE_M));
    for (day, taxi) in (0..14).flat_map(|day| (0..TAXIS[day % 7]).map(move |taxi| (day, taxi))) {
        let clock = |minute: u32| {
            format!(
                "2024-03-{:02}T{:02}:{:02}:00",
                4 + day,
                minute / 60,
                minute % 60
            )
        };
        let start = if day % 7 > 4 { 720 } else { 360 };
        let (mut minute, mut at, mut leg) = (start, anywhere(), 0);
        while minute < start + 595 || leg % 3 != 1 {
            let (to, is_hired) = (anywhere(), leg % 3 == 0);
            let km = (to[0] - at[0]).hypot(to[1] - at[1]) / 1000.0;
            let minutes = (1000.0 * km / METRES_A_MINUTE).ceil().max(2.0) as u32;
            for step in 0..minutes {
                let [x, y] = [0, 1].map(|axis| {
                    at[axis] + (to[axis] - at[axis]) * f64::from(step) / f64::from(minutes)
                });
                writeln!(
                    traces,
                    "{taxi},{},{x:.0},{y:.0},{}",
                    clock(minute + step),
                    u8::from(is_hired)
                )
                .unwrap();
            }
            if is_hired {
                let ends = format!("{:.0},{:.0},{:.0},{:.0}", at[0], at[1], to[0], to[1]);
                writeln!(
                    trips,
                    "{taxi},{},{ends},{},{km:.2}",
                    clock(minute),
                    60 * minutes
                )
                .unwrap();
                truth.trips[day % 7] += 0.5;
            }
            truth.km += km / 2.0;
            (minute, at, leg) = (minute + minutes, to, leg + 1);
        }
        writeln!(
            traces,
            "{taxi},{},{:.0},{:.0},0",
            clock(minute),
            at[0],
            at[1]
        )
        .unwrap();
    }
    dir.write("traces.csv", traces).write("trips.csv", trips);
    dir.write("sites.csv", "id,x,y\na,2000,3000\nb,4000,3000\n")
        .write("layout.csv", "site,terminals\na,6\nb,6\n");
    truth
}

fn simulated(dir: &Workdir, flags: &str) -> Value {
    dir.json(&format!("simulate --sites sites.csv --layout layout.csv --from-records --vehicle saloon --charge-kw 150 --grid-km 1 {flags}"))
}

#[test]
fn the_fit_recovers_each_days_trips_and_shifts_and_the_km() {
    let dir = Workdir::new();
    let truth = fortnight(&dir);
    let [traced, chained] = ["traces", "trips"]
        .map(|file| simulated(&dir, &format!("--trips {file}.csv --out {file}")));
    for result in [&traced, &chained] {
        for (day, (trips, taxis)) in truth.trips.into_iter().zip(TAXIS).enumerate() {
            assert_near(mean(&result["days"][day], "requests"), trips, 0.05);
            assert_near(
                mean(&result["days"][day], "shift_hours"),
                10.0 * f64::from(taxis),
                0.05,
            );
        }
    }
    let km = |result: &Value, source: &str| 7.0 * result["fitted"]["km"][source].as_f64().unwrap();
    for source in ["recorded", "fitted", "simulated"] {
        assert_near(km(&traced, source), truth.km, 0.03);
    }
    // Of each three legs, the chain of trips sees one as it was, and one straight line for the other two.
    assert_near(km(&chained, "recorded"), truth.km * 2.0 / 3.0, 0.05);
    assert_eq!(
        [&traced, &chained].map(|own| own["fitted"]["km_is_floor"].as_bool()),
        [Some(false), Some(true)]
    );

    let edited = simulated(&dir, "--trips trips.csv --shifts trips/shifts.csv");
    assert_eq!(edited["metrics"], chained["metrics"]);
    let replayed = simulated(&dir, "--trips trips.csv --replay --replications 1");
    assert_eq!(mean(&replayed["days"][5], "requests"), truth.trips[5]);
    // Twelve days have only one weekend, and a year must not be short of weekends.
    let uneven = simulated(
        &dir,
        "--trips trips.csv --replay --replications 1 --days 12",
    );
    let by_day = (0..7).map(|day| mean(&uneven["days"][day], "yearly_cost") / 7.0);
    assert_near(mean(&uneven, "yearly_cost"), by_day.sum(), 1e-9);
    assert!(
        simulated(&dir, "--trips trips.csv --week off")
            .get("days")
            .is_none()
    );
}
