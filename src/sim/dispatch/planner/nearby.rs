//! The taxis that the planner considers for a booking. In a large fleet those are the ones that
//! come free near it, so that a booking costs no more than in a small one.

use super::route::Route;
use crate::sim::area::ServiceArea;
use crate::sim::demand::Request;
use crate::study::Seconds;

/// Every taxi of a fleet up to this size is considered.
pub(super) const SMALL_FLEET: usize = 256;
/// In a larger one: this many with no booking, and this many with one.
const WANTED: [usize; 2] = [48, 96];
/// The most taxis of each class that are looked at.
const MOST_EXAMINED: usize = 400;

pub(super) struct Nearby {
    /// For each zone, the taxis that come free there: those with no booking, and those with one.
    /// A taxi with bookings is listed where they start and where they end. Empty in a small fleet.
    at: Vec<[Vec<u32>; 2]>,
    /// The (zone, class) of each taxi's entries.
    entries: Vec<[Option<(u32, usize)>; 2]>,
    /// For each taxi, the last search that saw it.
    last_seen: Vec<u64>,
    searches: u64,
    taxis: Vec<u32>,
}

impl Nearby {
    pub fn new(area: &ServiceArea, routes: &[Route]) -> Self {
        let zones = if routes.len() > SMALL_FLEET {
            area.city.grid.zones
        } else {
            0
        };
        let mut nearby = Self {
            at: vec![Default::default(); zones],
            entries: vec![[None; 2]; routes.len()],
            last_seen: vec![0; routes.len()],
            searches: 0,
            taxis: (0..routes.len() as u32).collect(),
        };
        (0..)
            .zip(routes)
            .for_each(|(taxi, route)| nearby.update(area, taxi, route));
        nearby
    }

    #[inline]
    pub fn update(&mut self, area: &ServiceArea, taxi: u32, route: &Route) {
        if self.at.is_empty() {
            return;
        }
        let last = route.trips.last().map(|trip| (trip.request.destination, 1));
        let entries = [
            Some((
                area.places.zone_of(route.start.place),
                usize::from(last.is_some()),
            )),
            last,
        ];
        for (old, new) in self.entries[taxi as usize]
            .iter_mut()
            .zip(entries)
            .filter(|(old, new)| **old != *new)
        {
            if let Some((zone, class)) = std::mem::replace(old, new) {
                let list = &mut self.at[zone as usize][class];
                list.swap_remove(
                    list.iter()
                        .position(|&other| other == taxi)
                        .expect("the taxi is listed"),
                );
            }
            if let Some((zone, class)) = new {
                self.at[zone as usize][class].push(taxi);
            }
        }
    }

    pub fn taxis(
        &mut self,
        area: &ServiceArea,
        routes: &[Route],
        now: Seconds,
        booking: &Request,
    ) -> &[u32] {
        if self.at.is_empty() {
            return &self.taxis;
        }
        self.taxis.clear();
        self.searches += 1;
        let deadline = booking.wanted + area.setup.max_delay;
        let (reach, drives) = (
            area.traffic.reach(now, deadline),
            area.city.grid.toward(booking.origin),
        );
        let (mut wanted, mut to_examine) = (WANTED, [MOST_EXAMINED; 2]);
        let nearest = area.city.grid.nearest_to(booking.origin);
        // Where that list is cut short, the search goes on through the farther zones that have a taxi.
        let farther = std::iter::once_with(|| {
            let rank = |zone: u32| (drives.from(zone).time, zone);
            let last = rank(nearest[nearest.len() - 1]);
            let is_cut_short = nearest.len() < self.at.len();
            let entries = if is_cut_short { &self.entries[..] } else { &[] };
            let ranks = entries
                .iter()
                .flatten()
                .flatten()
                .map(|entry| rank(entry.0));
            let mut ranks = Vec::from_iter(ranks.filter(|&own| own > last && own.0 <= reach));
            ranks.sort_unstable();
            ranks.dedup();
            ranks.into_iter().map(|(_, zone)| zone)
        });
        for zone in nearest.iter().copied().chain(farther.flatten()) {
            let drive = drives.from(zone).time;
            if drive > reach || (0..2).all(|class| wanted[class].min(to_examine[class]) == 0) {
                break;
            }
            for (class, list) in self.at[zone as usize].iter().enumerate() {
                for &taxi in list {
                    if wanted[class].min(to_examine[class]) == 0 {
                        break;
                    }
                    // A taxi that is off shift does not count, or those at home would hide the rest.
                    let route = &routes[taxi as usize];
                    let is_at_work = route.start.time < deadline + Seconds::HOUR
                        && booking.wanted < route.shift_end;
                    if is_at_work
                        && std::mem::replace(&mut self.last_seen[taxi as usize], self.searches)
                            != self.searches
                    {
                        to_examine[class] -= 1;
                        // One that cannot come may still take a booking off one that can.
                        if class == 1 || area.traffic.arrive(route.start.time, drive) <= deadline {
                            wanted[class] -= 1;
                            self.taxis.push(taxi);
                        }
                    }
                }
            }
        }
        &self.taxis
    }
}
