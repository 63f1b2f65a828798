//! The plan check: feasibility worked out from scratch, without the code that made the plan.

use super::draft::Plan;
use super::route::Route;
use super::terminals::{Owner, Schedule};
use crate::sim::area::ServiceArea;
use crate::sim::geography::Place;
use crate::sim::state::State;
use crate::study::Seconds;

fn ensure(holds: bool, fault: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault.to_owned()) }
}

pub(super) fn check(area: &ServiceArea, plan: &Plan, now: Seconds) -> Result<(), String> {
    plan.schedules.iter().try_for_each(check_schedule)?;
    let (mut charges, mut bookings) = (0, Vec::new());
    for (taxi, route) in (0..).zip(&plan.routes) {
        check_route(area, plan, taxi, route, now)
            .map_err(|fault| format!("taxi {taxi}: {fault}: {route:?}"))?;
        charges += route
            .trips
            .iter()
            .filter_map(|trip| trip.charge_at)
            .chain(route.last_charge_at)
            .count();
        bookings.extend(route.trips.iter().map(|trip| trip.request.id));
    }
    bookings.sort_unstable();
    ensure(
        bookings.windows(2).all(|pair| pair[0] != pair[1]),
        "a booking is in two routes",
    )?;
    let tasks = plan.schedules.iter().flat_map(|schedule| &schedule.tasks);
    ensure(
        tasks.filter(|task| task.owner.is_some()).count() == charges,
        "a station holds a task that no route has",
    )
}

pub(super) fn check_schedule(schedule: &Schedule) -> Result<(), String> {
    ensure(
        schedule.tasks.is_sorted_by_key(|task| task.start),
        "a schedule is out of order",
    )?;
    schedule.tasks.iter().try_for_each(|task| {
        ensure(
            task.job.release <= task.start && task.start + task.job.length <= task.job.due,
            "a task is outside its window",
        )?;
        let open = schedule.hours.map(|hours| hours.around(task.start));
        ensure(
            open.is_none_or(|(opens, closes)| {
                opens <= task.start && task.start + task.job.length <= closes
            }),
            "a task is outside the opening hours",
        )?;
        let at_once = schedule
            .tasks
            .iter()
            .filter(|other| (other.start..other.start + other.job.length).contains(&task.start));
        ensure(
            at_once.count() <= schedule.terminals as usize,
            "a station is over its terminals",
        )
    })
}

fn check_route(
    area: &ServiceArea,
    plan: &Plan,
    taxi: u32,
    route: &Route,
    now: Seconds,
) -> Result<(), String> {
    let mut state = State {
        time: route.start.time.max(now),
        ..route.start
    };
    let car = area.car(state);
    let fit = |state: State| state.charge >= car.for_hire(state.place).min(car.nearly_full);
    let first_charge = route
        .trips
        .first()
        .map_or(route.last_charge_at, |trip| trip.charge_at);
    ensure(
        fit(state) || first_charge.is_some() || route.shift_end == Seconds::ZERO,
        "it is unfit for hire and is not going to charge",
    )?;

    let charge =
        |state: &mut State, station: Option<u32>, before: Option<u64>| -> Result<(), String> {
            let Some(station) = station else {
                return Ok(());
            };
            let tasks = &plan.schedules[station as usize].tasks;
            let task = tasks
                .iter()
                .find(|task| task.owner == Some(Owner { taxi, before }))
                .ok_or("a charge has no terminal")?;
            let drive = area.places.to_station(state.place, station);
            ensure(
                area.traffic.arrive(state.time, drive.time) <= task.start
                    && drive.time == task.lead,
                "it is late for a charge",
            )?;
            ensure(state.charge >= drive.length, "it cannot reach a station")?;
            let curve = car.curve(station).ok_or("it cannot use a station")?;
            let charge = state.charge - drive.length
                + curve.gain(state.charge - drive.length, task.job.length);
            let is_cut_short = plan.schedules[station as usize].hours.is_some() && before.is_none();
            *state = State {
                place: area.places.station_place(station),
                time: task.start + task.job.length,
                charge,
                ..*state
            };
            ensure(
                charge <= curve.stop && (fit(*state) || is_cut_short),
                "a charge ends above full or below the reserve",
            )
        };
    for trip in &route.trips {
        let request = &trip.request;
        charge(&mut state, trip.charge_at, Some(request.id))?;
        let approach = area.places.departures(state.place)[request.origin as usize];
        ensure(
            area.traffic.arrive(state.time, approach.time) <= trip.pickup
                && trip.pickup < route.shift_end,
            "it is late for a pick-up",
        )?;
        ensure(
            (request.wanted..=request.wanted + area.setup.max_delay).contains(&trip.pickup),
            "a delay is too long",
        )?;
        let charge = state.charge - approach.length - request.ride.length;
        state = State {
            place: Place(request.destination),
            time: area.traffic.arrive(trip.pickup, request.ride.time),
            charge,
            ..state
        };
        ensure(
            charge >= car.for_hire(state.place),
            "a booking drains the reserve for hails",
        )?;
    }
    charge(&mut state, route.last_charge_at, None)
}
