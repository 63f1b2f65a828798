//! One row of the events file.

use crate::study::{Metres, Seconds};

/// What a taxi is doing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Activity {
    Idle,
    /// Looking for a fare, within its zone.
    Cruise,
    ToPickup,
    /// At the pick-up point before the customer.
    Wait,
    Trip {
        request: u64,
    },
    /// Toward demand, or home after a shift.
    Reposition,
    ToStation,
    /// Waiting for a terminal of the site, there or elsewhere.
    Queue {
        site: usize,
    },
    /// From plugging in to leaving. `watts` is the most that the terminal may give.
    Charge {
        site: usize,
        charger: usize,
        watts: u32,
    },
    OffShift,
    HomeCharge,
}

/// A place, by its position among the study's zones or sites.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spot {
    Zone(usize),
    Site(usize),
}

/// Why no taxi served a request.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Refused,
    Cancelled,
    Unmet,
    OutOfRange,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Event {
    Taxi {
        taxi: u32,
        activity: Activity,
        start: Seconds,
        end: Seconds,
        length: Metres,
        before: Metres,
        after: Metres,
        from: Spot,
        to: Spot,
    },
    /// `wanted` is when the customer wanted to leave.
    Lost {
        request: u64,
        outcome: Outcome,
        wanted: Seconds,
        from: Spot,
        to: Spot,
    },
}

impl Activity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Idle => "idle",
            Self::Cruise => "cruise",
            Self::ToPickup => "to_pickup",
            Self::Wait => "wait",
            Self::Trip { .. } => "trip",
            Self::Reposition => "reposition",
            Self::ToStation => "to_station",
            Self::Queue { .. } => "queue",
            Self::Charge { .. } => "charge",
            Self::OffShift => "off_shift",
            Self::HomeCharge => "home_charge",
        }
    }
}

impl Outcome {
    pub fn name(self) -> &'static str {
        match self {
            Self::Refused => "refused",
            Self::Cancelled => "cancelled",
            Self::Unmet => "unmet",
            Self::OutOfRange => "out_of_range",
        }
    }
}
