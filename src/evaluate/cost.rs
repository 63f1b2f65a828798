//! What a layout costs to build, and what it costs a year with the time and the trips that it loses.

use std::sync::Arc;

use serde::Serialize;

use crate::scenario::{Margin, Scenario};
use crate::sim::Tally;
use crate::study::{Charger, ChargerGroup, Layout, Operation, Site};

pub(crate) use crate::study::year::DAYS_A_YEAR;

#[derive(Debug)]
pub(crate) struct Prices {
    pub sites: Arc<[Site]>,
    chargers: Vec<Charger>,
    site_cost: f64,
    /// For each kW of a station's monthly peak.
    pub demand_charge_a_year: f64,
    /// The yearly payment that repays one unit over the terminals' life.
    pub annuity: f64,
    pub hour: f64,
    pub off_shift_hour: f64,
    pub trip: f64,
    margin: Margin,
}

/// The parts of a yearly cost.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Yearly {
    pub building: f64,
    /// On shift. A wait after a shift is the driver's own time.
    pub lost_hours: f64,
    pub plugged_hours: f64,
    pub unserved: f64,
    pub electricity: f64,
    pub demand_charge: f64,
    pub off_shift_hours: f64,
    /// The time and the trips that are lost while a whole site is out.
    pub site_outages: f64,
}

impl Yearly {
    pub fn total(self) -> f64 {
        let building_and_hours = self.building + self.lost_hours + self.plugged_hours;
        let usual = building_and_hours + self.unserved + self.electricity + self.demand_charge;
        usual + self.off_shift_hours + self.site_outages
    }

    /// The part that is paid in money.
    pub fn cash(self) -> f64 {
        self.building + self.electricity + self.demand_charge
    }
}

impl Prices {
    pub fn new(sites: Arc<[Site]>, operation: &Operation, scenario: &Scenario) -> Self {
        let money = &scenario.money;
        let (rate, years) = (money.discount_rate, money.life_years);
        let annuity = rate / -(-years * rate.ln_1p()).exp_m1();
        Self {
            sites,
            chargers: operation.chargers.clone(),
            site_cost: money.site_cost,

            demand_charge_a_year: 12.0 * money.demand_charge,
            annuity: if rate > 0.0 { annuity } else { 1.0 / years },
            hour: money.hour_value,
            off_shift_hour: money.off_shift_value(),
            trip: money.trip_value,
            margin: money.margin,
        }
    }

    /// What it costs to open a site for one kind of terminal, apart from the terminals.
    pub fn opening(&self, site: usize, charger: usize) -> f64 {
        let site = &self.sites[site];
        match site.cost.or(self.chargers[charger].site_cost) {
            _ if site.existing > 0 => 0.0,
            cost => cost.unwrap_or(self.site_cost),
        }
    }

    /// What it costs to build one site's terminals. It is opened once, for its dearest kind.
    pub fn station(&self, groups: &[ChargerGroup]) -> f64 {
        let opening = |group: &ChargerGroup| self.opening(group.site, group.charger);
        let new = |group: &ChargerGroup| f64::from(group.new_terminals(&self.sites));
        let terminals = |group: &ChargerGroup| self.chargers[group.charger].cost * new(group);
        groups.iter().map(opening).fold(0.0, f64::max) + groups.iter().map(terminals).sum::<f64>()
    }

    pub fn building(&self, layout: &Layout) -> f64 {
        self.of_groups(&layout.groups(&self.sites))
    }

    /// The same for a layout's groups, in order of site.
    pub fn of_groups(&self, groups: &[ChargerGroup]) -> f64 {
        let stations = groups.chunk_by(|a, b| a.site == b.site);
        stations.map(|groups| self.station(groups)).sum()
    }

    /// What the hours and the requests that a run lost are worth.
    pub fn time_and_trips(&self, tally: &Tally) -> f64 {
        self.hour * (tally.lost_on_shift() + tally.plugged_hours)
            + self.off_shift_hour * tally.off_shift_hours
            + self.trip * tally.unserved() as f64
    }

    /// The least difference in yearly cost that is worth acting on.
    pub fn margin(&self, yearly: Yearly) -> f64 {
        match self.margin {
            Margin::Share(share) => share * (yearly.building + yearly.lost_hours),
            Margin::Amount(amount) => amount,
        }
    }
}
