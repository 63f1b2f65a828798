//! Queues and throughput against closed formulas.

use super::*;

/// The chance of a wait, and the mean wait in mean charges.
fn erlang_c(terminals: u32, load: f64) -> (f64, f64) {
    let term = |count: u32| (1..=count).map(|k| load / f64::from(k)).product::<f64>();
    let full = term(terminals) / (1.0 - load / f64::from(terminals));
    let chance = full / ((0..terminals).map(term).sum::<f64>() + full);
    (chance, chance / (f64::from(terminals) - load))
}

/// Charges are short beside a day, and a day with too few terminals for the load is too rare to matter.
#[test]
fn a_station_with_outages_agrees_with_erlang_c_mixed_over_the_terminals_that_work() {
    let (terminals, load, works, mean_charge, days) = (10, 3.2, 0.9_f64, 120.0, 3000);
    let town = Town::on_a_line(&[0.0], &[(0.0, terminals)]).with("availability", works);
    let area = town.area();
    let outages = Outages::of(&area.setup, area.stations[0].group, 0);
    let mut queue = Queue::new(terminals, None, Seconds::ZERO, outages);
    let (mut random, mut clock, mut seen) = (Pcg64Mcg::seed_from_u64(7), 0.0, [0.0; 3]);
    while clock < 86_400.0 * f64::from(days) {
        clock += random.sample::<f64, _>(Exp1) * mean_charge / load;
        let (now, length) = (
            Seconds(clock as i32),
            random.sample::<f64, _>(Exp1) * mean_charge,
        );
        let wait = f64::from((queue.join(now, Seconds::from_secs(length)).0 - now).0);
        seen = [
            seen[0] + 1.0,
            seen[1] + f64::from(wait > 0.0),
            seen[2] + wait / mean_charge,
        ];
    }
    let (mut chance, mut wait) = (0.0, 0.0);
    for working in 4..=terminals {
        let ways: f64 = (working..terminals)
            .map(|k| f64::from(k + 1) / f64::from(k + 1 - working))
            .product();
        let share =
            ways * works.powi(working as i32) * (1.0 - works).powi((terminals - working) as i32);
        chance += share * erlang_c(working, load).0;
        wait += share * erlang_c(working, load).1;
    }
    assert!(wait > 5.0 * erlang_c(terminals, load).1);
    assert!(
        (seen[1] / seen[0] / chance - 1.0).abs() < 0.1,
        "{seen:?} against {chance}"
    );
    assert!(
        (seen[2] / seen[0] / wait - 1.0).abs() < 0.2,
        "{seen:?} against {wait}"
    );
}

#[test]
fn the_station_queue_agrees_with_erlang_c() {
    for (terminals, load) in [(1, 0.6), (3, 2.1), (8, 6.4)] {
        let (mean_charge, arrivals) = (600.0, 1_000_000);
        let (mut queue, mut random) = (
            Queue::new(terminals, None, Seconds::ZERO, None),
            Pcg64Mcg::seed_from_u64(7),
        );
        let (mut clock, mut waited, mut delayed) = (0.0, 0.0, 0.0);
        for _ in 0..arrivals {
            clock += random.sample::<f64, _>(Exp1) * mean_charge / load;
            let now = Seconds(clock as i32);
            let wait = queue
                .join(
                    now,
                    Seconds::from_secs(random.sample::<f64, _>(Exp1) * mean_charge),
                )
                .0
                - now;
            waited += f64::from(wait.0) / f64::from(arrivals);
            delayed += f64::from(wait > Seconds::ZERO) / f64::from(arrivals);
        }
        let (chance, mean_wait) = erlang_c(terminals, load);
        let mean_wait = mean_wait * mean_charge;
        assert!(
            (delayed / chance - 1.0).abs() < 0.02,
            "{delayed} against {chance}"
        );
        assert!(
            (waited / mean_wait - 1.0).abs() < 0.04,
            "{waited} against {mean_wait}"
        );
    }
}

/// With one zone and the station in it there is no empty driving, so the bound is nearly met.
#[test]
fn throughput_respects_and_approaches_the_capacity_bound() {
    for (taxis, terminals, dispatcher) in [
        (30, 1, "rules"),
        (4, 4, "rules"),
        (30, 1, "planner"),
        (4, 4, "planner"),
    ] {
        let town = Town::on_a_line(&[0.0], &[(0.0, terminals)])
            .with("taxis", taxis)
            .with("dispatcher", dispatcher)
            .with("days", 4);
        let town = town
            .with("speed_kmh", 6)
            .with("charge_kw", 3)
            .with("range_km", 20)
            .with("booking_share", 0.2)
            .with("daily_trips", 6000);
        let (tally, _) = run(&town);
        let (driving_kw, charge_kw, trip_hours, hours) = (1.2, 3.0, 1.0 / 6.0, 96.0);
        let by_terminals = charge_kw * f64::from(terminals) / (driving_kw * trip_hours);
        let by_taxis = f64::from(taxis) * charge_kw / ((driving_kw + charge_kw) * trip_hours);
        let bound = by_terminals.min(by_taxis) * hours;
        let on_stored_energy = f64::from(taxis) * 20.0;
        assert!(
            tally.served() as f64 <= bound + on_stored_energy,
            "{dispatcher}: {} against {bound}",
            tally.served()
        );
        assert!(
            tally.served() as f64 >= 0.8 * bound,
            "{dispatcher}: {} against {bound}",
            tally.served()
        );
    }
}
