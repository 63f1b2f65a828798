//! The figures that a simulation reports. Each is a mean, or a total for the span that the user asked
//! about, however many such spans a run measured.

use super::cost::{DAYS_A_YEAR, Yearly};
use super::runs::Extras;
use super::{CaseRuns, Evaluation};
use crate::sim::{Dispatcher, Setup, Tally};

/// One replication of every case, with what is needed to turn their tallies into figures.
pub(crate) struct Run<'a> {
    pub(super) evaluation: &'a Evaluation,
    pub(super) replication: usize,
}

impl Run<'_> {
    /// The weighted mean over the cases.
    pub fn weighted(&self, figure: impl Fn(&Tally, &Setup) -> f64) -> f64 {
        let term =
            |case: &CaseRuns| case.weight * figure(&case.runs[self.replication], case.setup());
        self.evaluation.cases.iter().map(term).sum()
    }

    /// A sum over the whole run, for the span that totals are given for.
    pub fn total(&self, sum: impl Fn(&Tally) -> f64) -> f64 {
        self.weighted(|tally, setup| sum(tally) / setup.periods())
    }

    fn count(&self, sum: impl Fn(&Tally) -> u64) -> f64 {
        self.total(|tally| sum(tally) as f64)
    }

    fn a_year(&self, sum: impl Fn(&Tally) -> f64) -> f64 {
        self.weighted(|tally, setup| a_year(tally, setup, &sum))
    }

    /// The hours a year that taxis lose or spend plugged in, with the drivers' own at their share of the price.
    pub fn yearly_hours(&self) -> f64 {
        let prices = &self.evaluation.prices;
        let own = ratio(prices.off_shift_hour, prices.hour);
        self.a_year(|tally| {
            tally.lost_on_shift() + tally.plugged_hours + own * tally.off_shift_hours
        })
    }

    fn extra(&self, figure: impl Fn(&Extras) -> f64) -> f64 {
        let term = |case: &CaseRuns| case.weight * figure(&case.extras[self.replication]);
        self.evaluation.cases.iter().map(term).sum()
    }

    /// The weighted mean of a figure of the same fleet if it never had to charge.
    fn never_charging(&self, figure: impl Fn(&Tally, &Setup) -> f64) -> f64 {
        let term = |case: &CaseRuns| {
            let (own, extras) = (&case.runs[self.replication], &case.extras[self.replication]);
            case.weight
                * figure(
                    extras.never_charging.as_deref().unwrap_or(own),
                    case.setup(),
                )
        };
        self.evaluation.cases.iter().map(term).sum()
    }

    fn lost_to_charging(&self) -> f64 {
        self.count(Tally::unserved)
            - self.never_charging(|tally, setup| tally.unserved() as f64 / setup.periods())
    }

    fn charging_cost(&self) -> f64 {
        let lost_anyway =
            self.never_charging(|tally, setup| a_year(tally, setup, &|day| day.unserved() as f64));
        self.yearly().total() - self.evaluation.prices.trip * lost_anyway
    }

    fn peak_kw(&self) -> f64 {
        self.weighted(|tally, setup| {
            let depot = setup.depot.map(|_| &tally.home_load);
            let loads = tally.loads.iter().chain(depot);
            loads.map(|load| load.peak_kw).sum()
        })
    }

    fn utilisation(&self) -> f64 {
        let stations = self.evaluation.stations().iter();
        let terminals = f64::from(stations.map(|station| station.group.terminals).sum::<u32>());
        let offered = |setup: &Setup| terminals * setup.measured_hours();
        self.weighted(|tally, setup| ratio(tally.charging_hours(), offered(setup)))
    }

    pub fn yearly(&self) -> Yearly {
        let prices = &self.evaluation.prices;
        Yearly {
            building: self.evaluation.cost * prices.annuity,
            lost_hours: prices.hour * self.a_year(Tally::lost_on_shift),
            plugged_hours: prices.hour * self.a_year(|tally| tally.plugged_hours),
            electricity: self.a_year(electricity),
            demand_charge: prices.demand_charge_a_year * self.extra(|extras| extras.billed_kw),
            off_shift_hours: prices.off_shift_hour * self.a_year(|tally| tally.off_shift_hours),
            site_outages: self.extra(|extras| extras.site_outages),
            unserved: prices.trip * self.a_year(|tally| tally.unserved() as f64),
        }
    }
}

/// A sum over a run, for a year. A replayed file may have more of some days of the week than a year does.
fn a_year(tally: &Tally, setup: &Setup, sum: &dyn Fn(&Tally) -> f64) -> f64 {
    if tally.days.is_empty() || !setup.has_uneven_weeks() {
        return sum(tally) * DAYS_A_YEAR / setup.measured_days();
    }
    let of_kind = |(kind, day): (usize, &Tally)| sum(day) * 24.0 / setup.measured_on(kind).hours();
    tally.days.iter().enumerate().map(of_kind).sum::<f64>() * DAYS_A_YEAR / 7.0
}

/// What a whole run's energy costs, at the stations and at home.
fn electricity(tally: &Tally) -> f64 {
    tally.meters().map(|load| load.cost).sum()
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
    REQUESTS = "requests", "Requests", Count, |run| run.count(|tally| tally.requests);
    SERVED = "served", "Trips served", Count, |run| run.count(Tally::served);
    SERVED_SHARE = "served_share", "Share of requests served", Share, |run| ratio(run.count(Tally::served), run.count(|tally| tally.requests));
    BOOKINGS_SERVED = "bookings_served", "Bookings served", Count, |run| run.count(|tally| tally.bookings_served);
    BOOKINGS_REFUSED = "bookings_refused", "Bookings refused", Count, |run| run.count(|tally| tally.bookings_refused);
    BOOKINGS_CANCELLED = "bookings_cancelled", "Bookings cancelled", Count, |run| run.count(|tally| tally.bookings_cancelled);
    HAILS_SERVED = "hails_served", "Hails served", Count, |run| run.count(|tally| tally.hails_served);
    HAILS_UNMET = "hails_unmet", "Hails unmet", Count, |run| run.count(|tally| tally.hails_unmet);
    OUT_OF_RANGE = "out_of_range", "Requests out of range", Count, |run| run.count(|tally| tally.out_of_range);
    MEAN_WAIT = "mean_wait_min", "Mean wait for a taxi (min)", Decimal, |run| ratio(run.total(|tally| tally.wait_hours) * 60.0, run.count(Tally::served));
    LOST_HOURS = "lost_hours", "Lost hours", Decimal, |run| run.total(Tally::lost_hours);
    HOURS_TO_STATIONS = "hours_to_stations", "Hours driving to stations", Decimal, |run| run.total(|tally| tally.hours_to_stations);
    QUEUE_HOURS = "queue_hours", "Hours queueing", Decimal, |run| run.total(Tally::queue_hours);
    KM_TO_STATIONS = "km_to_stations", "Km driven to stations", Count, |run| run.total(|tally| tally.km_to_stations);
    UTILISATION = "terminal_utilisation", "Terminal use", Share, |run| run.utilisation();
    STRANDED = "stranded", "Taxis stranded", Count, |run| run.count(|tally| tally.stranded);
    CHARGES = "charges", "Charges", Count, |run| run.count(|tally| tally.stations.iter().map(|station| station.charges).sum());
    KWH_CHARGED = "kwh_charged", "Energy charged (kWh)", Count, |run| run.total(Tally::kwh_charged);
    KM = "km", "Km driven", Count, |run| run.total(|tally| tally.km);
    KM_WITH_CUSTOMER = "km_with_customer", "Km with a customer", Count, |run| run.total(|tally| tally.km_with_customer);
    KWH_USED = "kwh_used", "Energy used (kWh)", Count, |run| run.total(|tally| tally.kwh_used);
    PLUGGED_HOURS = "plugged_hours", "Hours plugged in on shift", Decimal, |run| run.total(|tally| tally.plugged_hours);
    YEARLY_COST = "yearly_cost", "Yearly cost", Count, |run| run.yearly().total();
    KWH_HOME = "kwh_home", "Energy charged at home (kWh)", Count, |run| run.total(|tally| tally.kwh_home);
    SHIFT_HOURS = "shift_hours", "Hours on shift", Count, |run| run.total(|tally| tally.shift_hours);
    HOURS_WITH_CUSTOMER = "hours_with_customer", "Hours with a customer", Count, |run| run.total(|tally| tally.hours_with_customer);
    ELECTRICITY = "electricity_cost", "Cost of the energy", Count, |run| run.total(electricity);
    PEAK_KW = "peak_kw", "Sum of the stations' peaks (kW)", Count, |run| run.peak_kw();
    LOST_TO_CHARGING = "lost_to_charging", "Trips lost to charging", Count, |run| run.lost_to_charging();
    CHARGING_COST = "charging_cost", "Yearly cost of charging", Count, |run| run.charging_cost();
    CASH_COST = "cash_cost", "Yearly cost in cash", Count, |run| run.yearly().cash();
    OFF_SHIFT_HOURS = "off_shift_hours", "Drivers' own hours", Decimal, |run| run.total(|tally| tally.off_shift_hours);
    KWH_GRID = "kwh_grid", "Energy from the grid (kWh)", Count, |run| run.total(|tally| tally.meters().flat_map(|load| load.kwh).sum());
    KM_CRUISING = "km_cruising", "Km cruising", Count, |run| run.total(|tally| tally.km_cruising);
    MONTHLY_PEAK_KW = "monthly_peak_kw", "Sum of the stations' monthly peaks (kW)", Count, |run| run.extra(|extras| extras.billed_kw);
}

metrics! { STAGES:
    BY_INSERTION = "bookings_by_insertion", "Bookings accepted by insertion", Count, |run| run.count(|tally| tally.stages.by_insertion);
    BY_RESCHEDULING = "bookings_by_rescheduling", "Bookings accepted by rescheduling", Count, |run| run.count(|tally| tally.stages.by_rescheduling);
    REBOOKED = "bookings_rebooked", "Bookings displaced and placed again", Count, |run| run.count(|tally| tally.stages.rebooked);
    RATIONED = "bookings_rationed", "Bookings refused as too long for a full fleet", Count, |run| run.count(|tally| tally.stages.rationed);
    BY_GAP = "charges_by_gap", "Charges placed in a gap", Count, |run| run.count(|tally| tally.stages.charges_by_gap);
    BY_BISECTION = "charges_by_bisection", "Charges placed by moving others", Count, |run| run.count(|tally| tally.stages.charges_by_bisection);
}

/// The metrics that have a meaning under a dispatcher.
pub(crate) fn under(dispatcher: Dispatcher) -> impl Iterator<Item = &'static Metric> {
    let is_planned = dispatcher == Dispatcher::Planner;
    COMMON.iter().chain(if is_planned { STAGES } else { &[] })
}
