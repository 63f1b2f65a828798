//! How far a taxi can drive, and how much it can charge, in a given time.

use super::ensure;
use crate::error;
use crate::region::Region;
use crate::sim::event::{Activity, Spot};
use crate::sim::roster::Roster;
use crate::sim::setup::Setup;
use crate::sim::vehicle::Vehicle;
use crate::study::{Layout, Metres, Seconds};
use crate::travel::{Drive, Drives};

/// A trip's duration is random, and is held to be within this many standard deviations of its mean.
const FASTEST_TRIP: f64 = 8.0;
/// A charge along a curve is summed in this many slices, and may be this far from their sum.
const SLICES: u32 = 400;
const CURVE_TOLERANCE: f64 = 0.005;

/// What the events of one layout must obey.
pub(crate) struct Physics<'a> {
    pub(super) region: &'a Region,
    pub(super) layout: &'a Layout,
    pub(super) setup: &'a Setup,
    pub(super) roster: Roster,
    /// The layout's sites, and the travel model's own drives for them.
    sites: Vec<usize>,
    drives: Drives,
    /// The least share of its mean that a trip with a customer may take.
    quickest: f64,
}

impl<'a> Physics<'a> {
    pub fn new(region: &'a Region, layout: &'a Layout, setup: &'a Setup) -> error::Result<Self> {
        let sites: Vec<usize> = layout.stations().map(|(site, _)| site).collect();
        let variance = (1.0 + setup.duration_spread.powi(2)).ln();
        Ok(Self {
            region,
            layout,
            setup,
            roster: Roster::new(setup),
            drives: region.travel.drives_for(&sites)?,
            sites,
            quickest: (-variance / 2.0 - FASTEST_TRIP * variance.sqrt()).exp(),
        })
    }

    /// The least time and length from one place to another. `None` for a site with no station.
    fn least(&self, from: Spot, to: Spot) -> Option<Drive> {
        let (zones, column) = (self.region.zones.len(), |site| {
            self.sites.binary_search(&site).ok()
        });
        Some(match (from, to) {
            _ if from == to => Drive::default(),
            (Spot::Zone(from), Spot::Zone(to)) => self.drives.zone_to_zone[from * zones + to],
            (Spot::Zone(zone), Spot::Site(site)) => {
                self.drives.zone_to_site[zone * self.sites.len() + column(site)?]
            }
            (Spot::Site(site), Spot::Zone(zone)) => {
                self.drives.site_to_zone[column(site)? * zones + zone]
            }
            // The travel model joins two sites only by way of a zone.
            (Spot::Site(_), Spot::Site(_)) => {
                let mut least = Drive {
                    time: Seconds::ENDLESS,
                    length: Metres::ENDLESS,
                };
                for via in (0..zones).map(Spot::Zone) {
                    let (first, second) = (self.least(from, via)?, self.least(via, to)?);
                    least.time = least.time.min(first.time + second.time);
                    least.length = least.length.min(first.length + second.length);
                }
                least
            }
        })
    }

    /// The charge that takes a car from a place to the nearest station that it can use.
    pub(super) fn reserve(&self, car: &Vehicle, from: Spot) -> Metres {
        let groups = self.layout.groups(&self.region.sites).into_iter();
        let usable = groups.filter(|group| car.can_use(self.setup.chargers[group.charger].is_ac));
        let ways = usable.filter_map(|group| self.least(from, Spot::Site(group.site)));
        ways.map(|way| way.length).min().unwrap_or(Metres::ENDLESS)
    }

    /// The seconds of steady driving that the traffic allows between two times.
    fn progress(&self, mut from: Seconds, to: Seconds) -> f64 {
        let mut seconds = 0.0;
        while from < to {
            let of_day = (from - self.setup.warmup).0.rem_euclid(Seconds::DAY.0);
            let step = (3600 - of_day % 3600).min((to - from).0);
            seconds += f64::from(step) * self.setup.traffic[of_day as usize / 3600];
            from.0 += step;
        }
        seconds
    }

    pub(super) fn check_move(
        &self,
        activity: Activity,
        (from, to): (Spot, Spot),
        (start, end): (Seconds, Seconds),
        length: Metres,
    ) -> Result<(), &'static str> {
        let least = self
            .least(from, to)
            .ok_or("a taxi is at a site that has no station")?;
        let share = match activity {
            Activity::Trip { .. } => self.quickest,
            Activity::ToPickup | Activity::Reposition | Activity::ToStation => 1.0,
            Activity::Cruise => return ensure(from == to, "a taxi cruises out of its zone"),
            Activity::Charge { site, .. } if from != Spot::Site(site) => {
                return Err("a taxi charges away from its station");
            }
            _ => {
                return ensure(
                    from == to && length == Metres::ZERO,
                    "a taxi moves without driving",
                );
            }
        };
        // The simulator rounds each hour's speed.
        let rounding = if self.setup.traffic == [1.0; 24] {
            0.0
        } else {
            f64::from((end - start).0) / 8000.0
        };
        ensure(
            length >= least.length
                && self.progress(start, end) + rounding
                    >= (share * f64::from(least.time.0)).floor(),
            "a taxi outruns the travel model",
        )
    }
}

/// Whether `flowing` is the time that a car takes from one charge to another, to the metre.
pub(super) fn charge_fits(
    car: &Vehicle,
    (kw, is_ac): (f64, bool),
    (before, after): (Metres, Metres),
    flowing: Seconds,
) -> bool {
    let hours_to = |level_km: f64| {
        let km = (level_km - before.km()) / f64::from(SLICES);
        let power = |slice: u32| {
            let state = (before.km() + km * (f64::from(slice) + 0.5)) / car.range.km();
            car.model
                .as_ref()
                .map_or(kw, |model| model.kw(kw, is_ac, state))
        };
        (0..SLICES)
            .map(|slice| km * car.kwh_per_km / power(slice))
            .sum::<f64>()
    };
    // The events give the power in whole watts.
    let slack = 0.001 / kw
        + if car.model.is_some() {
            CURVE_TOLERANCE
        } else {
            0.0
        };
    hours_to(after.km() - 0.0001) <= flowing.hours() * (1.0 + slack)
        && hours_to(after.km() + 0.0011) >= flowing.hours() * (1.0 - slack)
}
