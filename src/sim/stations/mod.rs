//! Stations: their terminals, their power, and the taxis that wait for one.

mod meter;
mod occupancy;
mod outages;
mod queue;

pub(super) use meter::Meter;
pub(super) use occupancy::{Occupancy, Visit};
pub(crate) use outages::Outages;
pub(crate) use queue::Queue;

use super::setup::Setup;
use super::vehicle::Outlet;
use crate::study::{ChargerGroup, Daily, Layout, Seconds, Site};

/// The terminals of one kind at one site. A site with several kinds is a station for each.
#[derive(Debug, Clone)]
pub(crate) struct Station {
    pub group: ChargerGroup,
    /// Its site's position among the layout's sites.
    pub meter: usize,
    pub outlet: Outlet,
    /// On the simulator's clock. `None` where it never closes.
    pub hours: Option<Daily>,
    /// What one terminal gives over the fleet's usual session, the time to plug in included.
    pub usual_kw: f64,
    availability: f64,
}

impl Station {
    pub fn all(layout: &Layout, sites: &[Site], setup: &Setup) -> Vec<Self> {
        let mut stations: Vec<Self> = Vec::new();
        for (meter, groups) in layout
            .groups(sites)
            .chunk_by(|a, b| a.site == b.site)
            .enumerate()
        {
            let site = &sites[groups[0].site];
            let most = if setup.is_unlimited {
                f64::INFINITY
            } else {
                site.fair_share(groups.iter(), &setup.chargers)
            };
            for &group in groups {
                let outlet = setup.outlet(group.charger);
                let outlet = Outlet {
                    kw: outlet.kw.min(most),
                    ..outlet
                };
                let alike = stations.iter().find(|other| other.outlet == outlet);
                stations.push(Self {
                    usual_kw: alike.map_or_else(|| setup.usual_kw(outlet), |other| other.usual_kw),
                    hours: site
                        .hours
                        .filter(|_| !setup.is_unlimited)
                        .map(|hours| hours.on_clock(setup.warmup, Seconds::DAY)),
                    availability: setup.availability(),
                    group,
                    meter,
                    outlet,
                });
            }
        }
        stations
    }

    /// The hours a day for which its terminals are open and work, all added up.
    pub fn daily_hours(&self) -> f64 {
        let open_hours = self.hours.map_or(24.0, |hours| hours.length.hours());
        f64::from(self.group.terminals) * self.availability * open_hours
    }

    /// The kWh a day that its terminals could give without a break.
    pub fn daily_kwh(&self) -> f64 {
        self.daily_hours() * self.usual_kw
    }
}
