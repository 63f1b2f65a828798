//! The plan, and changes to it that take effect all together or not at all.

use super::route::Route;
use super::terminals::Schedule;
use crate::sim::area::ServiceArea;
use crate::study::Seconds;

/// A route for each taxi and a schedule for each station.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Plan {
    pub routes: Vec<Route>,
    pub schedules: Vec<Schedule>,
}

/// The plan as it would be after some changes. It cannot alter the plan itself, so a failed
/// attempt is simply dropped.
#[derive(Clone)]
pub(super) struct Draft<'a> {
    pub area: &'a ServiceArea,
    pub now: Seconds,
    plan: &'a Plan,
    changes: Changes,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Changes {
    routes: Vec<(u32, Route)>,
    schedules: Vec<(u32, Schedule)>,
    /// Taxis whose routes stand but whose charges have moved.
    pub shifted: Vec<u32>,
}

impl<'a> Draft<'a> {
    pub fn new(area: &'a ServiceArea, plan: &'a Plan, now: Seconds) -> Self {
        Self {
            area,
            now,
            plan,
            changes: Changes::default(),
        }
    }

    pub fn route(&self, taxi: u32) -> &Route {
        let changed = self.changes.routes.iter().find(|(other, _)| *other == taxi);
        changed.map_or(&self.plan.routes[taxi as usize], |(_, route)| route)
    }

    pub fn set_route(&mut self, taxi: u32, route: Route) {
        self.changes.routes.retain(|(other, _)| *other != taxi);
        self.changes.routes.push((taxi, route));
    }

    pub fn schedule(&self, station: u32) -> &Schedule {
        let changed = self
            .changes
            .schedules
            .iter()
            .find(|(other, _)| *other == station);
        changed.map_or(&self.plan.schedules[station as usize], |(_, schedule)| {
            schedule
        })
    }

    /// The station's schedule, and the list to which to add the taxis whose tasks move.
    pub fn edit_schedule(&mut self, station: u32) -> (&mut Schedule, &mut Vec<u32>) {
        let schedules = &mut self.changes.schedules;
        let position = schedules
            .iter()
            .position(|(other, _)| *other == station)
            .unwrap_or_else(|| {
                schedules.push((station, self.plan.schedules[station as usize].clone()));
                schedules.len() - 1
            });
        (&mut schedules[position].1, &mut self.changes.shifted)
    }

    /// Gives up the terminals that the taxi's route has reserved.
    pub fn release_charges(&mut self, taxi: u32) {
        let route = self.route(taxi);
        let stations: Vec<u32> = route
            .trips
            .iter()
            .filter_map(|trip| trip.charge_at)
            .chain(route.last_charge_at)
            .collect();
        for station in stations {
            self.edit_schedule(station)
                .0
                .tasks
                .retain(|task| task.owner.is_none_or(|owner| owner.taxi != taxi));
        }
    }

    pub fn finish(self) -> Changes {
        self.changes
    }
}

impl Plan {
    /// Makes the changes, and returns the taxis that they concern.
    pub fn apply(&mut self, changes: Changes) -> Vec<u32> {
        let mut concerned = changes.shifted;
        for (taxi, route) in changes.routes {
            self.routes[taxi as usize] = route;
            concerned.push(taxi);
        }
        for (station, schedule) in changes.schedules {
            self.schedules[station as usize] = schedule;
        }
        concerned
    }
}
