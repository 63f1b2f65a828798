//! What a layout costs to build, and what it costs a year with the time and the trips that it loses.

use crate::region::Region;
use crate::scenario::{Margin, Scenario};
use crate::study::Layout;

pub(crate) const DAYS_A_YEAR: f64 = 365.0;

#[derive(Debug)]
pub(crate) struct Prices {
    terminal: f64,
    /// Each site's existing terminals, and the cost of opening it if it has none.
    sites: Vec<(u32, f64)>,
    /// The yearly payment that repays one unit over the terminals' life.
    pub annuity: f64,
    pub hour: f64,
    pub trip: f64,
    margin: Margin,
}

/// The parts of a yearly cost.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Yearly {
    pub building: f64,
    pub lost_hours: f64,
    pub plugged_hours: f64,
    pub unserved: f64,
}

impl Yearly {
    pub fn total(self) -> f64 {
        self.building + self.lost_hours + self.plugged_hours + self.unserved
    }
}

impl Prices {
    pub fn new(region: &Region, scenario: &Scenario) -> Self {
        let money = &scenario.money;
        let sites = region
            .sites
            .iter()
            .map(|site| (site.existing, site.cost.unwrap_or(money.site_cost)));
        let rate = money.discount_rate;
        Self {
            terminal: scenario.fleet.terminal_cost,
            sites: sites.collect(),
            annuity: if rate > 0.0 {
                rate / -(-money.life_years * rate.ln_1p()).exp_m1()
            } else {
                1.0 / money.life_years
            },
            hour: money.hour_value,
            trip: money.trip_value,
            margin: money.margin,
        }
    }

    /// What it costs to open a site, apart from its terminals.
    pub fn opening(&self, site: usize) -> f64 {
        let (existing, cost) = self.sites[site];
        if existing == 0 { cost } else { 0.0 }
    }

    /// What it costs to bring a site up to `terminals`, which is at least one.
    pub fn station(&self, site: usize, terminals: u32) -> f64 {
        self.opening(site) + self.terminal * f64::from(terminals.saturating_sub(self.sites[site].0))
    }

    pub fn building(&self, layout: &Layout) -> f64 {
        layout
            .stations()
            .map(|(site, terminals)| self.station(site, terminals))
            .sum()
    }

    /// The least difference in yearly cost that is worth acting on.
    pub fn margin(&self, yearly: Yearly) -> f64 {
        match self.margin {
            Margin::Share(share) => share * (yearly.building + yearly.lost_hours),
            Margin::Amount(amount) => amount,
        }
    }
}
