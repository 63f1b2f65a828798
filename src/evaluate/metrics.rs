//! The figures that a simulation reports. Each is a total or a mean over the measured period.

use crate::sim::{Dispatcher, Setup, Tally};

/// One replication, with what is needed to turn its tally into figures.
pub(crate) struct Run<'a> {
    pub tally: &'a Tally,
    pub setup: &'a Setup,
    pub terminals: u32,
}

pub(crate) struct Metric {
    /// Its name in JSON and CSV.
    pub key: &'static str,
    pub label: &'static str,
    pub style: Style,
    pub value: fn(&Run) -> f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Count,
    Decimal,
    /// From 0 to 1, and shown as a percentage.
    Share,
}

pub(crate) fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

macro_rules! metrics {
    ($list:ident: $($name:ident = $key:literal, $label:literal, $style:ident, $value:expr;)+) => {
        $(pub(crate) const $name: Metric = Metric { key: $key, label: $label, style: Style::$style, value: $value };)+
        pub(crate) const $list: &[Metric] = &[$($name),+];
    };
}

metrics! { COMMON:
    REQUESTS = "requests", "Requests", Count, |run| run.tally.requests as f64;
    SERVED = "served", "Trips served", Count, |run| run.tally.served() as f64;
    SERVED_SHARE = "served_share", "Share of requests served", Share, |run| ratio(run.tally.served() as f64, run.tally.requests as f64);
    BOOKINGS_SERVED = "bookings_served", "Bookings served", Count, |run| run.tally.bookings_served as f64;
    BOOKINGS_REFUSED = "bookings_refused", "Bookings refused", Count, |run| run.tally.bookings_refused as f64;
    BOOKINGS_CANCELLED = "bookings_cancelled", "Bookings cancelled", Count, |run| run.tally.bookings_cancelled as f64;
    HAILS_SERVED = "hails_served", "Hails served", Count, |run| run.tally.hails_served as f64;
    HAILS_UNMET = "hails_unmet", "Hails unmet", Count, |run| run.tally.hails_unmet as f64;
    OUT_OF_RANGE = "out_of_range", "Requests out of range", Count, |run| run.tally.out_of_range as f64;
    MEAN_WAIT = "mean_wait_min", "Mean wait for a taxi (min)", Decimal, |run| ratio(run.tally.wait_hours * 60.0, run.tally.served() as f64);
    LOST_HOURS = "lost_hours", "Lost hours", Decimal, |run| run.tally.lost_hours();
    HOURS_TO_STATIONS = "hours_to_stations", "Hours driving to stations", Decimal, |run| run.tally.hours_to_stations;
    QUEUE_HOURS = "queue_hours", "Hours queueing", Decimal, |run| run.tally.queue_hours();
    KM_TO_STATIONS = "km_to_stations", "Km driven to stations", Count, |run| run.tally.km_to_stations;
    UTILISATION = "terminal_utilisation", "Terminal use", Share, |run| ratio(run.tally.charging_hours(), f64::from(run.terminals) * run.setup.measured_hours());
    STRANDED = "stranded", "Taxis stranded", Count, |run| run.tally.stranded as f64;
    CHARGES = "charges", "Charges", Count, |run| run.tally.stations.iter().map(|station| station.charges as f64).sum();
    KWH_CHARGED = "kwh_charged", "Energy charged (kWh)", Count, |run| run.tally.charging_hours() * run.setup.charge_kw;
    KM = "km", "Km driven", Count, |run| run.tally.km;
    KM_WITH_CUSTOMER = "km_with_customer", "Km with a customer", Count, |run| run.tally.km_with_customer;
}

metrics! { STAGES:
    BY_INSERTION = "bookings_by_insertion", "Bookings accepted by insertion", Count, |run| run.tally.stages.by_insertion as f64;
    BY_RESCHEDULING = "bookings_by_rescheduling", "Bookings accepted by rescheduling", Count, |run| run.tally.stages.by_rescheduling as f64;
    REBOOKED = "bookings_rebooked", "Bookings displaced and placed again", Count, |run| run.tally.stages.rebooked as f64;
    RATIONED = "bookings_rationed", "Bookings refused as too long for a full fleet", Count, |run| run.tally.stages.rationed as f64;
    BY_GAP = "charges_by_gap", "Charges placed in a gap", Count, |run| run.tally.stages.charges_by_gap as f64;
    BY_BISECTION = "charges_by_bisection", "Charges placed by moving others", Count, |run| run.tally.stages.charges_by_bisection as f64;
}

/// The metrics that have a meaning under a dispatcher.
pub(crate) fn under(dispatcher: Dispatcher) -> impl Iterator<Item = &'static Metric> {
    COMMON.iter().chain(if dispatcher == Dispatcher::Planner {
        STAGES
    } else {
        &[]
    })
}
