use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::check::check;
use super::flow::ReferencePlans;
use super::*;
use crate::control::Control;
use crate::sim::fixture::Town;
use crate::sim::geography::Place;
use crate::sim::{ServiceArea, engine};
use crate::study::Metres;

const NOW: Seconds = Seconds::ZERO;

fn everyone(plan: &Plan) -> Vec<u32> {
    (0..plan.routes.len() as u32).collect()
}

fn insert(area: &ServiceArea, plan: &Plan, now: Seconds, booking: &Request) -> Option<Changes> {
    insertion::insert(area, plan, &everyone(plan), now, booking)
}

fn reschedule(area: &ServiceArea, plan: &Plan, now: Seconds, booking: &Request) -> Option<Changes> {
    reschedule::reschedule(area, plan, &everyone(plan), now, booking)
}

fn booking(area: &ServiceArea, id: u64, minute: i32, origin: u32, destination: u32) -> Request {
    let ride = area.city.grid.ride(origin, destination);
    Request {
        id,
        is_hail: false,
        made: NOW,
        wanted: Seconds(minute * 60),
        origin,
        destination,
        ride,
        duration: ride.time,
    }
}

/// Taxis standing free, as (zone, km of charge).
fn plan(area: &ServiceArea, taxis: &[(u32, f64)]) -> Plan {
    let start = |&(zone, km): &(u32, f64)| State {
        place: Place(zone),
        time: NOW,
        charge: Metres::from_km(km),
        car: 0,
    };
    Plan {
        routes: taxis
            .iter()
            .map(|taxi| Route::new(start(taxi), Seconds::ENDLESS))
            .collect(),
        schedules: area
            .stations
            .iter()
            .map(|station| Schedule::new(station.group.terminals, None))
            .collect(),
    }
}

fn accept(area: &ServiceArea, plan: &mut Plan, changes: Option<Changes>) {
    plan.apply(changes.expect("the booking fits"));
    assert_eq!(check(area, plan, NOW), Ok(()));
}

fn ids(plan: &Plan) -> Vec<Vec<u64>> {
    plan.routes
        .iter()
        .map(|route| route.trips.iter().map(|trip| trip.request.id).collect())
        .collect()
}

fn only_bookings(town: Town) -> Town {
    town.with("booking_share", 1)
        .with("charge_below", 0)
        .with("max_delay_min", 0)
}

/// Whether the trips, in order of time, can be dealt out to taxis that are free as given.
fn can_cover(area: &ServiceArea, free: &mut [(Place, Seconds)], trips: &[Trip]) -> bool {
    let Some((trip, rest)) = trips.split_first() else {
        return true;
    };
    (0..free.len()).any(|taxi| {
        let before = free[taxi];
        free[taxi] = (
            Place(trip.request.destination),
            trip.pickup + trip.request.ride.time,
        );
        let works = before.1 + area.places.departures(before.0)[trip.request.origin as usize].time
            <= trip.pickup
            && can_cover(area, free, rest);
        free[taxi] = before;
        works
    })
}

#[test]
fn the_flow_test_finds_the_least_delay_that_exhaustive_search_does() {
    let (mut only_by_flow, mut impossible) = (0, 0);
    for seed in 0..400 {
        let random = &mut Pcg64Mcg::seed_from_u64(seed);
        let zones = (0..6)
            .map(|_| {
                (
                    random.random_range(0.0..15.0),
                    random.random_range(0.0..15.0),
                )
            })
            .collect();
        let town = Town {
            zones,
            stations: vec![(0.0, 0.0, 1)],
            ..Town::default()
        };
        let area = &only_bookings(town)
            .with("range_km", 5000)
            .with("max_delay_min", seed % 5)
            .area();
        let mut plan = plan(
            area,
            &(0..random.random_range(1..5))
                .map(|_| (random.random_range(0..6), 5000.0))
                .collect::<Vec<_>>(),
        );
        for id in 0..10 {
            let new = booking(
                area,
                id,
                random.random_range(0..70),
                random.random_range(0..6),
                random.random_range(0..6),
            );
            let pickups = (0..=seed as i32 % 5).map(|delay| new.wanted + Seconds(delay * 60));
            let exhaustive = pickups.clone().find(|&pickup| {
                let mut trips: Vec<Trip> = plan
                    .routes
                    .iter()
                    .flat_map(|route| route.trips.clone())
                    .chain([Trip::new(area, new, pickup)])
                    .collect();
                trips.sort_by_key(|trip| trip.pickup);
                can_cover(
                    area,
                    &mut plan
                        .routes
                        .iter()
                        .map(|route| (route.start.place, NOW))
                        .collect::<Vec<_>>(),
                    &trips,
                )
            });
            let pickup_in = |routes: &mut dyn Iterator<Item = &Route>| {
                routes
                    .flat_map(|route| &route.trips)
                    .find(|trip| trip.request.id == id)
                    .map(|trip| trip.pickup)
            };
            let reference = ReferencePlans::new(area, &plan, &everyone(&plan), NOW, &new).next();
            assert_eq!(
                pickup_in(&mut reference.iter().flatten().map(|(_, route)| route)),
                exhaustive,
                "seed {seed}, booking {id}"
            );

            // Insertion is Algorithm 2: the least delay at which one route takes the trip as it stands.
            let one_route = pickups.clone().find(|&pickup| {
                plan.routes.iter().any(|route| {
                    let mut trips =
                        [route.trips.clone(), vec![Trip::new(area, new, pickup)]].concat();
                    trips.sort_by_key(|trip| trip.pickup);
                    can_cover(area, &mut [(route.start.place, NOW)], &trips)
                })
            });
            let mut inserted = plan.clone();
            insert(area, &plan, NOW, &new).map(|changes| inserted.apply(changes));
            assert_eq!(
                pickup_in(&mut inserted.routes.iter()),
                one_route,
                "seed {seed}, booking {id}"
            );

            only_by_flow += usize::from(exhaustive.is_some() && one_route.is_none());
            impossible += usize::from(exhaustive.is_none());
            if exhaustive.is_some() {
                let (before, changes) = (
                    ids(&plan).concat().len(),
                    reschedule(area, &plan, NOW, &new),
                );
                accept(area, &mut plan, changes);
                assert_eq!(ids(&plan).concat().len(), before + 1);
            }
        }
    }
    assert!(
        only_by_flow > 50 && impossible > 500,
        "{only_by_flow} and {impossible}"
    );
}

#[test]
fn only_rescheduling_frees_the_one_taxi_that_is_near() {
    let area = &only_bookings(Town::on_a_line(&[0.0, 8.0, 20.0, -10.0], &[(0.0, 1)])).area();
    let mut plan = plan(area, &[(0, 80.0), (2, 80.0)]);
    let changes = insert(area, &plan, NOW, &booking(area, 1, 15, 1, 0));
    accept(area, &mut plan, changes);
    assert_eq!(ids(&plan), [vec![1], vec![]]);

    let urgent = booking(area, 2, 5, 0, 3);
    assert!(insert(area, &plan, NOW, &urgent).is_none());
    let changes = reschedule(area, &plan, NOW, &urgent);
    accept(area, &mut plan, changes);
    assert_eq!(ids(&plan), [[2], [1]]);
}

#[test]
fn the_local_search_relocates_a_trip_that_the_battery_cannot_cover() {
    let area = &only_bookings(Town::on_a_line(&[0.0, 10.0, 20.0], &[(0.0, 1)])).area();
    let mut plan = plan(area, &[(0, 45.0), (2, 80.0)]);
    plan.routes[0].trips.push(Trip::new(
        area,
        booking(area, 1, 12, 1, 2),
        Seconds(12 * 60),
    ));
    plan.routes[0].trips.push(Trip::new(
        area,
        booking(area, 2, 22, 2, 0),
        Seconds(22 * 60),
    ));
    plan.routes[0].start.charge = Metres::from_km(40.0);
    assert_eq!(check(area, &plan, NOW), Ok(()));

    // The first taxi has the time for one more trip after these, and the second cannot get there.
    plan.routes[1].trips.push(Trip::new(
        area,
        booking(area, 3, 43, 0, 1),
        Seconds(43 * 60),
    ));
    let extra = booking(area, 4, 42, 0, 1);
    assert!(insert(area, &plan, NOW, &extra).is_none());
    let changes = reschedule(area, &plan, NOW, &extra);
    accept(area, &mut plan, changes);
    assert_eq!(ids(&plan).concat().len(), 4);
    assert!(ids(&plan)[0].len() < 3, "{:?}", ids(&plan));
}

#[test]
fn a_charge_that_fits_only_by_moving_another() {
    // At 12 kW a minute gives a kilometre.
    let area = &only_bookings(Town::on_a_line(&[0.0, 20.0], &[(0.0, 1)]))
        .with("charge_kw", 12)
        .with("range_km", 50)
        .area();
    let mut plan = plan(area, &[(0, 10.0), (0, 10.0)]);
    let changes = insert(area, &plan, NOW, &booking(area, 1, 80, 0, 1));
    accept(area, &mut plan, changes);
    let starts = |plan: &Plan| {
        plan.schedules[0]
            .tasks
            .iter()
            .map(|task| (task.start.0 / 60, task.by_bisection))
            .collect::<Vec<_>>()
    };
    assert_eq!(starts(&plan), [(0, false)]);

    let changes = insert(area, &plan, NOW, &booking(area, 2, 40, 0, 1));
    accept(area, &mut plan, changes);
    assert_eq!(starts(&plan), [(0, true), (40, false)]);
}

#[test]
fn a_delay_makes_time_for_the_charge_that_a_trip_needs() {
    let town = only_bookings(Town::on_a_line(&[0.0, 20.0], &[(0.0, 1)]))
        .with("charge_kw", 12)
        .with("max_delay_min", 10);
    let area = &town.area();
    let mut plan = plan(area, &[(0, 32.5)]);
    let changes = insert(area, &plan, NOW, &booking(area, 1, 0, 0, 1));
    accept(area, &mut plan, changes);
    assert_eq!(plan.routes[0].trips[0].pickup, Seconds(8 * 60));
}

/// The planner, with its plan compared across each booking that it refuses.
struct Watched<'a>(Planner, &'a mut u64);

impl Dispatch for Watched<'_> {
    fn book(&mut self, fleet: &mut Fleet, booking: Request) {
        let before = self.0.plan.clone();
        self.0.book(fleet, booking);
        if !ids(&self.0.plan).concat().contains(&booking.id) {
            assert_eq!(self.0.plan, before);
            *self.1 += 1;
        }
    }

    fn hail(&mut self, fleet: &mut Fleet, taxi: u32, hail: Request) {
        self.0.hail(fleet, taxi, hail);
    }

    fn wake_taxi(&mut self, fleet: &mut Fleet, taxi: u32) {
        self.0.wake_taxi(fleet, taxi);
    }
}

#[test]
fn a_failed_attempt_changes_nothing() {
    let mut refused = 0;
    for seed in 1000..1040 {
        let area = Town::random(seed).area();
        let (fleet, requests) = (
            Fleet::new(&area, 0, None),
            area.city.requests(&area.setup, 0),
        );
        engine::run(
            Watched(Planner::new(&fleet), &mut refused),
            fleet,
            requests,
            &Control::new(),
        )
        .unwrap();
    }
    assert!(refused > 1000);
}

#[test]
fn the_plan_check_catches_a_spoilt_plan() {
    let area = &only_bookings(Town::on_a_line(&[0.0, 20.0], &[(0.0, 1)])).area();
    let mut plan = plan(area, &[(0, 10.0)]);
    let changes = insert(area, &plan, NOW, &booking(area, 1, 80, 0, 1));
    accept(area, &mut plan, changes);
    let fault = |spoil: fn(&mut Plan)| {
        let mut plan = plan.clone();
        spoil(&mut plan);
        check(area, &plan, NOW).unwrap_err()
    };
    assert!(
        fault(|plan| plan.schedules[0].tasks[0].job.length = Seconds(60))
            .contains("drains the reserve")
    );
    assert!(fault(|plan| plan.routes[0].start.time = Seconds(60)).contains("late for a charge"));
    assert!(
        fault(|plan| plan.routes[0].trips[0].pickup = Seconds(60)).contains("late for a pick-up")
    );
    assert!(
        fault(|plan| plan.schedules[0].tasks.extend_from_within(..)).contains("over its terminals")
    );
}
