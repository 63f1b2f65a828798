use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_pcg::Pcg64Mcg;

use super::audit::{Audit, Physics};
use super::fixture::Town;
use super::stations::Queue;
use super::*;
use crate::study::{Daily, Flow, Metres, Rota, Seconds, Shift, Site, TripRecord};

fn run(town: &Town) -> (Tally, Vec<Event>) {
    let mut events = Vec::new();
    let tally = town
        .area()
        .run(0, Some(&mut |event| events.push(event)), &Control::new())
        .unwrap();
    (tally, events)
}

fn audit(town: &Town, layout: &Layout, events: &[Event]) -> std::result::Result<(), String> {
    let (region, setup) = (town.region().0, town.simulator().setup);
    let physics = Physics::new(&region, layout, &setup).unwrap();
    let mut audit = Audit::new(&physics);
    events.iter().for_each(|&event| audit.see(event));
    audit.finish()
}

fn replaying(town: Town, trips: &[(i32, u32, u32)]) -> Town {
    let records = trips
        .iter()
        .map(|&(minute, origin, destination)| TripRecord {
            start: Seconds(minute * 60),
            origin,
            destination,
        });
    let mut town = town
        .with("warmup_hours", 0)
        .with("duration_spread", 0)
        .with("reposition_min", 0);
    town.demand.records = records.collect();
    town
}

/// Under the planner, the engine also runs the plan check after every event.
#[test]
fn random_scenarios_pass_the_audit_under_both_dispatchers() {
    let mut stages = [0; 5];
    for (seed, dispatcher) in (0..400).flat_map(|seed| [(seed, "rules"), (seed, "planner")]) {
        let town = Town::random(seed).with("dispatcher", dispatcher);
        let (tally, events) = run(&town);
        assert_eq!(
            audit(&town, &town.layout(), &events),
            Ok(()),
            "seed {seed}, {dispatcher}"
        );
        assert_eq!(tally.stranded, 0);
        let lost = tally.bookings_refused
            + tally.bookings_cancelled
            + tally.hails_unmet
            + tally.out_of_range;
        assert_eq!(
            tally.served() + lost,
            tally.requests,
            "seed {seed}, {dispatcher}"
        );
        if dispatcher == "planner" {
            let own = &tally.stages;
            assert_eq!(
                own.by_insertion + own.by_rescheduling,
                tally.bookings_served + tally.bookings_cancelled
            );
            let counts = [
                own.by_insertion,
                own.by_rescheduling,
                own.rebooked,
                own.charges_by_gap,
                own.charges_by_bisection,
            ];
            stages
                .iter_mut()
                .zip(counts)
                .for_each(|(sum, count)| *sum += count);
        }
    }
    assert!(
        stages.iter().all(|&count| count > 20),
        "the scenarios should use every stage: {stages:?}"
    );
}

#[test]
fn random_modern_fleets_pass_the_audit_and_their_energy_adds_up() {
    let mut kinds = std::collections::BTreeSet::new();
    for (seed, dispatcher) in (0..400).flat_map(|seed| [(seed, "rules"), (seed, "planner")]) {
        let town = Town::modern(seed)
            .with("dispatcher", dispatcher)
            .with("warmup_hours", seed % 2 * 5);
        let (tally, events) = run(&town);
        assert_eq!(
            audit(&town, &town.layout(), &events),
            Ok(()),
            "seed {seed}, {dispatcher}"
        );
        assert_eq!(tally.stranded, 0, "seed {seed}, {dispatcher}");
        // Energy in less energy out is what the batteries gained, give or take what straddles the ends.
        let setup = town.simulator().setup;
        let (posts, mut gained, mut doubt) = (Roster::new(&setup).posts, 0.0, 0.0);
        for event in events {
            let Event::Taxi {
                taxi,
                activity,
                start,
                end,
                before,
                after,
                ..
            } = event
            else {
                continue;
            };
            kinds.insert(activity.name());
            let kwh = setup.cars[posts[taxi as usize].car as usize].kwh(after - before);
            match setup.measured_share(start, end) {
                0.0 => {}
                1.0 => (gained, doubt) = (gained + kwh, doubt + 0.0003),
                _ => doubt += kwh.abs() + 0.0003,
            }
        }
        let balance = tally.kwh_charged() + tally.kwh_home() - tally.kwh_used;
        assert!(
            (balance - gained).abs() <= doubt,
            "seed {seed}, {dispatcher}"
        );
    }
    assert_eq!(kinds.len(), 10, "{kinds:?}");
}

/// In a large fleet the planner looks only at the taxis near each booking.
#[test]
fn a_large_planned_fleet_passes_the_audit_and_serves_as_well_as_a_small_one() {
    let share = |taxis: u32| {
        let mut town = Town::on_a_line(
            &[0.0, 2.0, 5.0, 6.0, 9.0, 14.0],
            &[(2.0, taxis / 25), (9.0, taxis / 25)],
        );
        town = town
            .with("taxis", taxis)
            .with("daily_trips", 500 * taxis)
            .with("dispatcher", "planner")
            .with("warmup_hours", 0)
            .with("days", 0.1);
        let (tally, events) = run(&town);
        assert_eq!(audit(&town, &town.layout(), &events), Ok(()));
        tally.served() as f64 / tally.requests as f64
    };
    let (small, large) = (share(250), share(300));
    assert!(small < 0.99 && large > small - 0.02, "{small} and {large}");
}

#[test]
fn the_audit_catches_work_off_shift_and_sites_past_their_limits() {
    let town = || {
        Town::on_a_line(&[0.0, 4.0, 9.0], &[(2.0, 2)])
            .with("taxis", 12)
            .with("daily_trips", 600)
    };
    let (_, events) = run(&town());
    let fault = |change: &dyn Fn(&mut Town)| {
        let mut town = town();
        change(&mut town);
        audit(&town, &town.layout(), &events).unwrap_err()
    };
    let hours = Daily {
        start: Seconds::ZERO,
        length: Seconds(20 * 3600),
    };
    assert!(
        fault(
            &|town| town.operation.rota = Rota::new(&[Shift { hours, taxis: 12 }], 12)
                .ok()
                .map(Arc::new)
        )
        .contains("off shift")
    );
    assert!(
        fault(&|town| town.limits = vec![Site {
            hours: Some(hours),
            ..Site::default()
        }])
        .contains("shut")
    );
    assert!(
        fault(&|town| town.limits = vec![Site {
            max_kw: Some(43.0),
            ..Site::default()
        }])
        .contains("power limit")
    );
    assert!(
        fault(&|town| town.settings.push(("plug_min", "1".into()))).contains("does not balance")
    );
    assert!(fault(&|town| town.speeds.by_hour = Some([59.0; 24])).contains("outruns"));
}

#[test]
fn the_audit_catches_a_corrupted_log() {
    let town = Town::on_a_line(&[0.0, 4.0, 9.0], &[(2.0, 2)])
        .with("taxis", 12)
        .with("daily_trips", 600);
    let (_, events) = run(&town);
    assert_eq!(audit(&town, &town.layout(), &events), Ok(()));
    let fault = |corrupt: &dyn Fn(&mut Vec<Event>)| {
        let mut events = events.clone();
        corrupt(&mut events);
        audit(&town, &town.layout(), &events).unwrap_err()
    };
    let trip = events
        .iter()
        .position(|event| {
            matches!(
                event,
                Event::Taxi {
                    activity: Activity::Trip { .. },
                    ..
                }
            )
        })
        .unwrap();
    let lost = events
        .iter()
        .position(|event| matches!(event, Event::Lost { .. }))
        .unwrap();
    let edited = |edit: fn(&mut Seconds, &mut Metres, &mut Metres)| {
        fault(&|events| {
            if let Event::Taxi {
                start,
                length,
                after,
                ..
            } = &mut events[trip]
            {
                edit(start, length, after);
            }
        })
    };
    assert!(edited(|start, _, _| start.0 -= 1).contains("two places"));
    assert!(edited(|_, length, _| length.0 += 10).contains("does not balance"));
    assert!(edited(|_, _, after| after.0 = -1).contains("below empty"));
    let drive = |event: &Event| matches!(event, Event::Taxi { activity: Activity::ToStation, start, .. } if start.0 > 0);
    let drive = events.iter().position(drive).unwrap();
    let redriven = |edit: fn(&mut Spot, &mut Seconds)| {
        fault(&|events| {
            if let Event::Taxi { from, end, .. } = &mut events[drive] {
                edit(from, end);
            }
        })
    };
    assert!(redriven(|from, _| *from = Spot::Site(0)).contains("jumps"));
    assert!(redriven(|_, end| end.0 -= 1).contains("outruns"));
    assert!(fault(&|events| events.push(events[lost])).contains("two outcomes"));
    assert!(fault(&|events| _ = events.remove(lost)).contains("no outcome"));
    assert!(
        audit(&town, &Layout::new(vec![1]), &events)
            .unwrap_err()
            .contains("over its terminals")
    );
}

#[test]
fn the_station_queue_agrees_with_erlang_c() {
    for (terminals, load) in [(1, 0.6), (3, 2.1), (8, 6.4)] {
        let (mean_charge, arrivals) = (600.0, 1_000_000);
        let (mut queue, mut random) = (
            Queue::new(terminals, None, Seconds::ZERO),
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
        let term = |count: u32| (1..=count).map(|k| load / f64::from(k)).product::<f64>();
        let full = term(terminals) / (1.0 - load / f64::from(terminals));
        let chance = full / ((0..terminals).map(term).sum::<f64>() + full);
        let mean_wait = chance * mean_charge / (f64::from(terminals) - load);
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

#[test]
fn layouts_and_dispatchers_meet_the_same_requests() {
    let town = |terminals, dispatcher| {
        Town::on_a_line(&[0.0, 3.0, 8.0], &[(1.0, terminals), (7.0, 1)])
            .with("taxis", 9)
            .with("dispatcher", dispatcher)
    };
    let rides = |town: &Town| -> std::collections::HashMap<u64, _> {
        let ride = |event| match event {
            Event::Taxi {
                activity: Activity::Trip { request },
                start,
                end,
                length,
                ..
            } => Some((request, (end - start, length))),
            _ => None,
        };
        run(town).1.into_iter().filter_map(ride).collect()
    };
    let (first, second) = (rides(&town(0, "rules")), rides(&town(3, "planner")));
    let shared: Vec<_> = first
        .keys()
        .filter(|request| second.contains_key(request))
        .collect();
    assert!(shared.len() > 200);
    assert!(
        shared
            .iter()
            .all(|request| first[request] == second[request])
    );
    assert_eq!(
        run(&town(0, "rules")).0.requests_by_hour,
        run(&town(3, "planner")).0.requests_by_hour
    );
}

#[test]
fn requests_follow_their_rates_shares_and_spread() {
    let mut town = Town::on_a_line(&[0.0, 10.0], &[(0.0, 1)])
        .with("days", 50)
        .with("warmup_hours", 5);
    town.demand.flows = vec![
        Flow {
            origin: 0,
            destination: 1,
            hour: Some(8),
            per_hour: 200.0,
        },
        Flow {
            origin: 1,
            destination: 0,
            hour: None,
            per_hour: 10.0,
        },
    ];
    let Simulator { city, setup } = town.simulator();
    let all: Vec<_> = city.requests(&setup, 0).collect();
    assert!(all.is_sorted_by_key(|request| request.made));
    let measured: Vec<_> = all
        .iter()
        .filter(|request| setup.is_measured(request.wanted))
        .collect();
    let close = |count: usize, mean: f64| (count as f64 - mean).abs() < 4.0 * mean.sqrt();
    let count = |test: &dyn Fn(&demand::Request) -> bool| {
        measured.iter().filter(|request| test(request)).count()
    };
    assert!(close(count(&|request| request.origin == 0), 10_000.0));
    assert!(close(count(&|request| request.origin == 1), 12_000.0));
    assert_eq!(
        count(&|request| request.origin == 0 && setup.hour_of_day(request.wanted) != 8),
        0
    );
    assert!(close(count(&|request| request.is_hail), 22_000.0 * 0.4));
    assert!(close(
        count(&|request| request.made < request.wanted),
        22_000.0 * 0.3
    ));
    let mean = |value: &dyn Fn(f64) -> f64| {
        all.iter()
            .map(|request| value(f64::from(request.duration.0)))
            .sum::<f64>()
            / all.len() as f64
    };
    assert!((mean(&|seconds| seconds) - 600.0).abs() < 4.0);
    assert!((mean(&|seconds| (seconds - 600.0).powi(2)).sqrt() - 120.0).abs() < 4.0);
}

#[test]
fn gravity_favours_near_zones_by_its_formula() {
    let Simulator { city, setup } = Town::on_a_line(&[0.0, 4.0], &[(0.0, 1)])
        .with("daily_trips", 20_000)
        .simulator();
    let all: Vec<_> = city.requests(&setup, 0).collect();
    let leaving = all
        .iter()
        .filter(|request| request.origin != request.destination)
        .count() as f64
        / all.len() as f64;
    let (inner, outer) = ((-1.0f64 / 3.0).exp(), (-4.0f64 / 3.0).exp());
    assert!((all.len() as f64 - 40_000.0).abs() < 800.0);
    assert!((leaving - outer / (inner + outer)).abs() < 0.01);
}

#[test]
fn the_rules_accept_while_fewer_than_n_less_k_bookings_overlap() {
    let trips = [
        (100, 0, 1),
        (101, 0, 1),
        (102, 0, 1),
        (103, 0, 1),
        (111, 0, 1),
        (111, 0, 1),
        (111, 0, 1),
    ];
    let town = Town::on_a_line(&[0.0, 10.0], &[(0.0, 1)])
        .with("taxis", 10)
        .with("hail_taxis", 7)
        .with("range_km", 500);
    let (tally, events) = run(&replaying(
        town.with("booking_share", 1).with("advance_share", 0),
        &trips,
    ));
    // The fourth meets three on board. By minute 111 two have ended, which leaves room for two.
    let refused = events.iter().filter_map(|event| match event {
        Event::Lost {
            request,
            outcome: Outcome::Refused,
            ..
        } => Some(*request),
        _ => None,
    });
    assert_eq!(refused.collect::<Vec<_>>(), [4, 7]);
    assert_eq!(tally.bookings_served, 5);
}

#[test]
fn a_booking_that_no_taxi_can_reach_is_cancelled_and_a_hail_unmet() {
    let town = || {
        Town::on_a_line(&[0.0, 30.0, 900.0], &[(0.0, 1)])
            .with("taxis", 1)
            .with("range_km", 500)
            .with("advance_share", 0)
    };
    let trips = [(10, 0, 1), (200, 0, 1), (300, 0, 2)];
    let (booked, _) = run(&replaying(town().with("booking_share", 1), &trips));
    assert_eq!(
        (
            booked.bookings_served,
            booked.bookings_cancelled,
            booked.out_of_range
        ),
        (1, 1, 1)
    );
    let (hailed, _) = run(&replaying(town().with("booking_share", 0), &trips));
    assert_eq!(
        (hailed.hails_served, hailed.hails_unmet, hailed.out_of_range),
        (1, 1, 1)
    );
}

#[test]
fn idle_taxis_drive_back_toward_demand() {
    let share = |every: u32| {
        let mut town = Town::on_a_line(&[0.0, 15.0], &[(5.0, 4)])
            .with("taxis", 10)
            .with("reposition_min", every)
            .with("booking_share", 0);
        town.demand.flows = vec![Flow {
            origin: 0,
            destination: 1,
            hour: None,
            per_hour: 3.0,
        }];
        let (tally, _) = run(&town);
        tally.served() as f64 / tally.requests as f64
    };
    assert_eq!(share(0), 0.0);
    assert!(share(15) > 0.9);
}

#[test]
fn a_hail_is_only_taken_with_the_charge_for_the_longest() {
    for dispatcher in ["rules", "planner"] {
        let town = Town::on_a_line(&[0.0, 12.0], &[(0.0, 1)])
            .with("taxis", 5)
            .with("booking_share", 0)
            .with("longest_hail_km", 12);
        let (_, events) = run(&town
            .with("charge_below", 0)
            .with("daily_trips", 2000)
            .with("dispatcher", dispatcher));
        let charges = events.iter().filter_map(|event| match event {
            Event::Taxi {
                activity: Activity::Trip { .. },
                before,
                ..
            } => Some(before.km()),
            _ => None,
        });
        // The least is at the far zone, where the longest hail ends at the station.
        let least = charges.fold(f64::MAX, f64::min);
        assert!((13.0..26.0).contains(&least), "{dispatcher}: {least}");
    }
}

/// Each station has one terminal, and the second is a minute farther from the only zone.
#[test]
fn each_way_of_choosing_a_station_sees_what_it_should() {
    let firsts = |way: &str| {
        let town = Town::on_a_line(&[0.0], &[(3.0, 1), (4.0, 1)])
            .with("taxis", 8)
            .with("charge_kw", 3)
            .with("charge_below", 0.95)
            .with("charging", way)
            .with("booking_share", 0)
            .with("range_km", 15);
        let trips: Vec<_> = [(10, 0, 0), (10, 0, 0), (25, 0, 0)].into();
        let sites = run(&replaying(town, &trips))
            .1
            .into_iter()
            .filter_map(|event| match event {
                Event::Taxi {
                    activity: Activity::ToStation,
                    to: Spot::Site(site),
                    ..
                } => Some(site),
                _ => None,
            });
        sites.take(3).collect::<Vec<_>>()
    };
    // Two taxis set off together, and the third when those have arrived.
    assert_eq!(firsts("nearest"), [0, 0, 0]);
    assert_eq!(firsts("visible"), [0, 0, 1]);
    assert_eq!(firsts("dispatched")[..2], [0, 1]);
}

#[test]
fn a_low_taxi_that_waits_for_its_reservation_is_not_idle() {
    let town = Town::on_a_line(&[0.0, 5.0], &[(2.0, 1)])
        .with("taxis", 20)
        .with("dispatcher", "planner")
        .with("booking_share", 0)
        .with("charge_below", 0.5)
        .with("warmup_hours", 0);
    let (tally, events) = run(&town);
    let (mut idle_when_low, mut waiting_elsewhere) = (0.0, 0.0);
    for event in events {
        if let Event::Taxi {
            activity,
            start,
            end,
            before,
            from,
            ..
        } = event
        {
            match (activity, from) {
                (Activity::Idle, _) if before.km() < 40.0 => idle_when_low += (end - start).hours(),
                (Activity::Queue { .. }, Spot::Zone(_)) => {
                    waiting_elsewhere += (end - start).hours()
                }
                _ => {}
            }
        }
    }
    assert_eq!(idle_when_low, 0.0);
    assert!(waiting_elsewhere > 1.0 && tally.lost_hours() > waiting_elsewhere);
}
