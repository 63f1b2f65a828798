//! The figures that a simulation reports. Each is a mean, or a total for the span that the user asked
//! about, however many such spans a run measured.

use super::money::{DAYS_A_YEAR, Prices, Yearly};
use crate::sim::{Dispatcher, Setup, Tally};

/// One replication, with what is needed to turn its tally into figures.
pub(crate) struct Run<'a> {
    pub tally: &'a Tally,
    pub setup: &'a Setup,
    pub terminals: u32,
    /// Of building the layout.
    pub cost: f64,
    pub prices: &'a Prices,
}

impl Run<'_> {
    /// A sum over the whole run, for one period.
    fn total(&self, sum: f64) -> f64 {
        sum / self.setup.periods()
    }

    fn count(&self, sum: u64) -> f64 {
        self.total(sum as f64)
    }

    /// The hours a year that taxis lose, or spend plugged in on shift.
    pub fn yearly_hours(&self) -> f64 {
        (self.tally.lost_hours() + self.tally.plugged_hours) * DAYS_A_YEAR
            / self.setup.measured_days()
    }

    /// What the whole run's energy costs, at the stations and at home.
    fn electricity(&self) -> f64 {
        let loads = self.tally.loads.iter().chain([&self.tally.home_load]);
        loads.map(|load| self.prices.electricity(load)).sum()
    }

    fn peak_kw(&self) -> f64 {
        let depot = self.setup.depot.map(|_| &self.tally.home_load);
        self.tally
            .loads
            .iter()
            .chain(depot)
            .map(|load| load.peak_kw)
            .sum()
    }

    pub fn yearly(&self) -> Yearly {
        let (tally, prices, years) = (
            self.tally,
            self.prices,
            self.setup.measured_days() / DAYS_A_YEAR,
        );
        Yearly {
            building: self.cost * prices.annuity,
            lost_hours: prices.hour * tally.lost_hours() / years,
            plugged_hours: prices.hour * tally.plugged_hours / years,
            electricity: self.electricity() / years,
            demand_charge: prices.demand_charge_a_year * self.peak_kw(),
            unserved: prices.trip * (tally.requests - tally.served()) as f64 / years,
        }
    }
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
    REQUESTS = "requests", "Requests", Count, |run| run.count(run.tally.requests);
    SERVED = "served", "Trips served", Count, |run| run.count(run.tally.served());
    SERVED_SHARE = "served_share", "Share of requests served", Share, |run| ratio(run.tally.served() as f64, run.tally.requests as f64);
    BOOKINGS_SERVED = "bookings_served", "Bookings served", Count, |run| run.count(run.tally.bookings_served);
    BOOKINGS_REFUSED = "bookings_refused", "Bookings refused", Count, |run| run.count(run.tally.bookings_refused);
    BOOKINGS_CANCELLED = "bookings_cancelled", "Bookings cancelled", Count, |run| run.count(run.tally.bookings_cancelled);
    HAILS_SERVED = "hails_served", "Hails served", Count, |run| run.count(run.tally.hails_served);
    HAILS_UNMET = "hails_unmet", "Hails unmet", Count, |run| run.count(run.tally.hails_unmet);
    OUT_OF_RANGE = "out_of_range", "Requests out of range", Count, |run| run.count(run.tally.out_of_range);
    MEAN_WAIT = "mean_wait_min", "Mean wait for a taxi (min)", Decimal, |run| ratio(run.tally.wait_hours * 60.0, run.tally.served() as f64);
    LOST_HOURS = "lost_hours", "Lost hours", Decimal, |run| run.total(run.tally.lost_hours());
    HOURS_TO_STATIONS = "hours_to_stations", "Hours driving to stations", Decimal, |run| run.total(run.tally.hours_to_stations);
    QUEUE_HOURS = "queue_hours", "Hours queueing", Decimal, |run| run.total(run.tally.queue_hours());
    KM_TO_STATIONS = "km_to_stations", "Km driven to stations", Count, |run| run.total(run.tally.km_to_stations);
    UTILISATION = "terminal_utilisation", "Terminal use", Share, |run| ratio(run.tally.charging_hours(), f64::from(run.terminals) * run.setup.measured_hours());
    STRANDED = "stranded", "Taxis stranded", Count, |run| run.count(run.tally.stranded);
    CHARGES = "charges", "Charges", Count, |run| run.count(run.tally.stations.iter().map(|station| station.charges).sum());
    KWH_CHARGED = "kwh_charged", "Energy charged (kWh)", Count, |run| run.total(run.tally.kwh_charged());
    KM = "km", "Km driven", Count, |run| run.total(run.tally.km);
    KM_WITH_CUSTOMER = "km_with_customer", "Km with a customer", Count, |run| run.total(run.tally.km_with_customer);
    KWH_USED = "kwh_used", "Energy used (kWh)", Count, |run| run.total(run.tally.kwh_used);
    PLUGGED_HOURS = "plugged_hours", "Hours plugged in on shift", Decimal, |run| run.total(run.tally.plugged_hours);
    YEARLY_COST = "yearly_cost", "Yearly cost", Count, |run| run.yearly().total();
    KWH_HOME = "kwh_home", "Energy charged at home (kWh)", Count, |run| run.total(run.tally.kwh_home());
    SHIFT_HOURS = "shift_hours", "Hours on shift", Count, |run| run.total(run.tally.shift_hours);
    HOURS_WITH_CUSTOMER = "hours_with_customer", "Hours with a customer", Count, |run| run.total(run.tally.hours_with_customer);
    ELECTRICITY = "electricity_cost", "Cost of the energy", Count, |run| run.total(run.electricity());
    PEAK_KW = "peak_kw", "Sum of the stations' peaks (kW)", Count, |run| run.peak_kw();
}

metrics! { STAGES:
    BY_INSERTION = "bookings_by_insertion", "Bookings accepted by insertion", Count, |run| run.count(run.tally.stages.by_insertion);
    BY_RESCHEDULING = "bookings_by_rescheduling", "Bookings accepted by rescheduling", Count, |run| run.count(run.tally.stages.by_rescheduling);
    REBOOKED = "bookings_rebooked", "Bookings displaced and placed again", Count, |run| run.count(run.tally.stages.rebooked);
    RATIONED = "bookings_rationed", "Bookings refused as too long for a full fleet", Count, |run| run.count(run.tally.stages.rationed);
    BY_GAP = "charges_by_gap", "Charges placed in a gap", Count, |run| run.count(run.tally.stages.charges_by_gap);
    BY_BISECTION = "charges_by_bisection", "Charges placed by moving others", Count, |run| run.count(run.tally.stages.charges_by_bisection);
}

/// The metrics that have a meaning under a dispatcher.
pub(crate) fn under(dispatcher: Dispatcher) -> impl Iterator<Item = &'static Metric> {
    COMMON.iter().chain(if dispatcher == Dispatcher::Planner {
        STAGES
    } else {
        &[]
    })
}
