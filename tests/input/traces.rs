//! GPS traces, held against the trips that they were made from.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::common::Workdir;

/// The trips, and a point every 20 s of the taxis that make them, shuffled. The flag flickers now and then.
fn day(occupied: &str, vacant: &str) -> (String, String) {
    let (mut random, mut trips, mut pings) = (
        Pcg64::seed_from_u64(3),
        String::from("o_lat,o_lon,d_lat,d_lon,departure_time\n"),
        Vec::new(),
    );
    let clock = |step: u32| {
        format!(
            "2024-03-14 {:02}:{:02}:{:02}",
            step / 180,
            step / 3 % 60,
            step % 3 * 20
        )
    };
    for taxi in 0..5 {
        let mut step = 10;
        while step < 4200 {
            let [from, to] = [(); 2].map(|()| {
                [
                    random.random_range(48.8..48.9),
                    random.random_range(2.3..2.4),
                ]
            });
            let steps = random.random_range(10..60);
            trips += &format!(
                "{:.5},{:.5},{:.5},{:.5},{}\n",
                from[0],
                from[1],
                to[0],
                to[1],
                clock(step)
            );
            for part in 0..=steps + 5 {
                let [lat, lon] = [0, 1].map(|axis| {
                    from[axis]
                        + (to[axis] - from[axis]) * f64::from(part.min(steps)) / f64::from(steps)
                });
                let flag = if part < steps && (part, taxi) != (4, 0) {
                    occupied
                } else {
                    vacant
                };
                pings.push(format!(
                    "t{taxi},{},{lat:.5},{lon:.5},{flag}\n",
                    clock(step + part)
                ));
            }
            step += steps + random.random_range(6..40);
        }
    }
    pings.shuffle(&mut random);
    (trips, pings.concat())
}

#[test]
fn traces_in_any_order_give_the_study_of_their_trips() {
    for (header, occupied, vacant, flags) in [
        ("occupied", "1", "0", ""),
        ("for_hire_light", "0", "1", ""),
        ("status", "POB", "FREE", ""),
        ("status", "3", "1", "--occupied 3"),
    ] {
        let (dir, (trips, pings)) = (Workdir::new(), day(occupied, vacant));
        dir.write("trips.csv", trips).write(
            "pings.csv",
            format!("taxi_id,time,lat,lon,{header}\n{pings}"),
        );
        let [own, other] = [format!("pings.csv {flags}"), "trips.csv".to_owned()].map(|file| {
            dir.json(&format!(
                "solve --model p-median --terminals 3 --trips {file}"
            ))
        });
        assert_eq!(
            (&own["objective"], &own["layout"]),
            (&other["objective"], &other["layout"]),
            "{header}"
        );
        if !flags.is_empty() {
            dir.fails("check --trips pings.csv", 2, &["\"3\"", "--occupied"]);
        }
    }
}

#[test]
fn a_fleet_is_fitted_to_traces() {
    let dir = Workdir::new();
    dir.write(
        "pings.csv",
        format!("taxi_id,time,lat,lon,occupied\n{}", day("1", "0").1),
    );
    assert!(
        dir.ok("check --trips pings.csv --from-records")
            .prose()
            .contains("5 taxis")
    );
}
