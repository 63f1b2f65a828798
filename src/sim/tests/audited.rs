//! Runs pass the audit, and the audit catches what it should.

use super::*;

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
    for (seed, dispatcher) in (0..800).flat_map(|seed| [(seed, "rules"), (seed, "planner")]) {
        let town = if seed < 400 {
            Town::modern(seed)
        } else {
            Town::real(seed)
        };
        let town = town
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
                _ => doubt += kwh.abs() + 2.0 * setup.aux_kw * (end - start).hours() + 0.0003,
            }
        }
        let balance = tally.kwh_charged() + tally.kwh_home - tally.kwh_used;
        assert!(
            (balance - gained).abs() <= doubt,
            "seed {seed}, {dispatcher}"
        );
    }
    assert_eq!(kinds.len(), 11, "{kinds:?}");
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
            &|town| town.operation.rota = Timetable::daily(vec![Shift { hours, taxis: 12 }])
                .rota(12)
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
    assert!(
        fault(&|town| town.settings.push(("aux_kw", "0.5".into()))).contains("does not balance")
    );
    assert!(fault(&|town| town.settings.push(("availability", "0.3".into()))).contains("broken"));
    let with_losses = |town: &mut Town| {
        town.limits = vec![Site {
            max_kw: Some(44.0),
            ..Site::default()
        }];
        town.operation.chargers = vec![Charger {
            efficiency: 0.9,
            ..Charger::new("", 22.0, None, 0.0)
        }];
    };
    assert!(fault(&with_losses).contains("power limit"));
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
