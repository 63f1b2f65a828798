//! How the fleet is run: its cars, chargers, drivers and electricity.

use std::sync::Arc;

use super::{Car, Charger, Pace, Rota, Season, Tariff, Timetable};

#[derive(Debug, Clone, Default)]
pub(crate) struct Operation {
    /// Empty for the paper's car, which takes whatever a terminal gives.
    pub cars: Vec<Arc<Car>>,
    /// The first is the kind that the models place.
    pub chargers: Vec<Charger>,
    /// How many of the first kinds may be built. The rest came with the sites or with a layout.
    pub on_offer: usize,
    /// `None` where drivers never stop.
    pub rota: Option<Arc<Rota>>,
    /// The zone where every shift starts.
    pub depot: Option<u32>,
    pub tariff: Option<Tariff>,
    /// Empty where all months are alike.
    pub seasons: Vec<Season>,
    pub fit: Option<Fit>,
}

/// What was fitted to trip records. A part is `None` where the records lack its columns.
#[derive(Debug, Clone, Default)]
pub(crate) struct Fit {
    pub trips_per_day: f64,
    /// The trips of each day of the week, where the records cover them all.
    pub trips_by_weekday: Option<[f64; 7]>,
    pub km: Option<RecordedKm>,
    pub drivers: Option<FittedDrivers>,
    pub speeds: Option<FittedSpeeds>,
    /// The recorded km of a day's trips that have a length, and the detour that gives as much.
    pub detour: Option<FittedDetour>,
    /// The settings of the user's own that stand in place of a fitted part.
    pub overruled: Vec<&'static str>,
}

#[derive(Debug, Clone)]
pub(crate) struct FittedDrivers {
    pub taxis: u32,
    pub timetable: Timetable,
    pub recorded_taxis: f64,
    pub recorded_shifts: f64,
    /// For each hour of the timetable's day or week.
    pub recorded_on_shift: Vec<f64>,
}

/// The km that the whole fleet drove in a day.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct RecordedKm {
    pub total: f64,
    pub empty: f64,
    /// Whether the records show only the direct drives from one known place to the next.
    pub is_floor: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct FittedSpeeds {
    pub by_hour: [f64; 24],
    pub by_length: Pace,
    pub kerb_min: f64,
    /// The mean minutes of the trips of each hour: recorded, and as fitted.
    pub minutes: [Option<[f64; 2]>; 24],
    /// A day: recorded, and as fitted.
    pub hours_with_customer: [f64; 2],
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct FittedDetour {
    pub detour: f64,
    /// The mean km of the trips that have a length: recorded, and as fitted.
    pub km: [f64; 2],
}
