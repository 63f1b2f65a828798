//! One taxi's plan: where it comes free, its booked trips, and the charges between them.

use crate::sim::area::ServiceArea;
use crate::sim::demand::Request;
use crate::sim::geography::Place;
use crate::sim::state::State;
use crate::study::Seconds;

/// A booking with the pick-up time promised to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Trip {
    pub request: Request,
    pub pickup: Seconds,
    /// At its mean duration.
    pub dropoff: Seconds,
    /// The station of a charge planned just before this trip.
    pub charge_at: Option<u32>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Route {
    /// When the taxi is expected to come free, which may be in the past.
    pub start: State,
    /// Every pick-up comes before this.
    pub shift_end: Seconds,
    pub trips: Vec<Trip>,
    /// The station of a charge planned after the last trip.
    pub last_charge_at: Option<u32>,
}

impl Trip {
    pub fn new(area: &ServiceArea, request: Request, pickup: Seconds) -> Self {
        Self {
            dropoff: area.traffic.arrive(pickup, request.ride.time),
            request,
            pickup,
            charge_at: None,
        }
    }

    pub fn end(&self) -> (Place, Seconds) {
        (Place(self.request.destination), self.dropoff)
    }

    /// The taxi's state after going from `state` to make this trip.
    pub fn made_from(&self, area: &ServiceArea, state: State) -> State {
        let (place, time) = self.end();
        State {
            place,
            time,
            charge: state.charge
                - area.places.to_zone(state.place, self.request.origin).length
                - self.request.ride.length,
            ..state
        }
    }

    /// Whether a taxi that is free at this place and time can be at the pick-up in time.
    pub fn can_follow(&self, area: &ServiceArea, (place, time): (Place, Seconds)) -> bool {
        time <= self.pickup && area.arrival((place, time), self.request.origin) <= self.pickup
    }
}

impl Route {
    /// With nothing planned.
    pub fn new(start: State, shift_end: Seconds) -> Self {
        Self {
            start,
            shift_end,
            trips: Vec::new(),
            last_charge_at: None,
        }
    }

    pub fn start_at(&self, now: Seconds) -> State {
        State {
            time: self.start.time.max(now),
            ..self.start
        }
    }

    /// Where and when the taxi is free after its first `position` trips.
    #[inline]
    pub fn free_after(&self, position: usize, now: Seconds) -> (Place, Seconds) {
        match position.checked_sub(1) {
            Some(last) => self.trips[last].end(),
            None => (self.start.place, self.start.time.max(now)),
        }
    }

    pub fn with_trips(&self, trips: Vec<Trip>) -> Self {
        Self {
            start: self.start,
            shift_end: self.shift_end,
            trips,
            last_charge_at: None,
        }
    }

    /// The same route with `trip` in place of the trips in `replaced`, which may be none.
    pub fn spliced(&self, replaced: std::ops::Range<usize>, trip: Option<Trip>) -> Self {
        self.with_trips(
            [
                &self.trips[..replaced.start],
                trip.as_slice(),
                &self.trips[replaced.end..],
            ]
            .concat(),
        )
    }

    /// Whether the route, spliced as by [`Route::spliced`], could not be driven without a charge.
    pub fn needs_charge_with(
        &self,
        area: &ServiceArea,
        replaced: std::ops::Range<usize>,
        trip: &Trip,
        now: Seconds,
    ) -> bool {
        let start = self.start_at(now);
        let trips = self.trips[..replaced.start]
            .iter()
            .chain([trip])
            .chain(&self.trips[replaced.end..]);
        is_below_reserve(area, start) || !charge_suffices(area, start, trips)
    }

    /// The trips that conflict with `trip` at its pick-up time, and so would have to leave.
    /// `None` if the taxi could not get there even so.
    pub fn conflict(
        &self,
        area: &ServiceArea,
        trip: &Trip,
        now: Seconds,
    ) -> Option<std::ops::Range<usize>> {
        if trip.pickup >= self.shift_end {
            return None;
        }
        let middle = self
            .trips
            .partition_point(|other| other.pickup <= trip.pickup);
        let first = (0..=middle)
            .rev()
            .find(|&position| trip.can_follow(area, self.free_after(position, now)))?;
        let blocked = self.trips[middle..]
            .iter()
            .take_while(|later| !later.can_follow(area, trip.end()))
            .count();
        Some(first..middle + blocked)
    }

    /// Whether every pick-up time holds, ignoring charge.
    pub fn is_punctual(&self, area: &ServiceArea, now: Seconds) -> bool {
        self.trips
            .iter()
            .enumerate()
            .all(|(position, trip)| trip.can_follow(area, self.free_after(position, now)))
    }
}

/// The first of wanted time + 0, 1, 2... minutes that is not before `earliest`, within the longest delay.
pub(super) fn first_pickup(
    area: &ServiceArea,
    request: &Request,
    earliest: Seconds,
) -> Option<Seconds> {
    let (delay, most) = (
        (earliest - request.wanted).max(Seconds::ZERO),
        area.setup.max_delay,
    );
    (delay <= most).then(|| request.wanted + Seconds((delay.0 + 59) / 60 * 60).min(most))
}

/// Whether a taxi in `state` has too little charge to be for hire, and a session could add to it.
pub(super) fn is_below_reserve(area: &ServiceArea, state: State) -> bool {
    !area.is_for_hire(state) && state.charge < area.car(state).nearly_full
}

/// Whether the trips can be made without charging, and without touching the reserve for hails.
pub(super) fn charge_suffices<'a>(
    area: &ServiceArea,
    mut state: State,
    trips: impl IntoIterator<Item = &'a Trip>,
) -> bool {
    trips.into_iter().all(|trip| {
        state = trip.made_from(area, state);
        area.is_for_hire(state)
    })
}
