//! What taxis and dispatchers do in set scenes.

use super::*;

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
            weekday: None,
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
