//! Checks a replication from its events alone. It shares no code with the simulator.

use rustc_hash::FxHashMap;

use super::{Activity, Event, Setup, Spot};
use crate::error;
use crate::region::Region;
use crate::study::{Layout, Metres, Seconds};
use crate::travel::{Drive, Drives};

/// A trip's duration is random, and is held to be within this many standard deviations of its mean.
const FASTEST_TRIP: f64 = 8.0;

/// What the events of one layout must obey.
pub(crate) struct Physics<'a> {
    region: &'a Region,
    layout: &'a Layout,
    /// The layout's sites, and the travel model's own drives for them.
    sites: Vec<usize>,
    drives: Drives,
    range_km: f64,
    kwh_per_km: f64,
    charge_kw: f64,
    /// The least share of its mean that a trip with a customer may take.
    quickest: f64,
}

impl<'a> Physics<'a> {
    pub fn new(region: &'a Region, layout: &'a Layout, setup: &Setup) -> error::Result<Self> {
        let sites: Vec<usize> = layout.stations().map(|(site, _)| site).collect();
        let variance = (1.0 + setup.duration_spread.powi(2)).ln();
        Ok(Self {
            region,
            layout,
            drives: region.travel.drives_for(&sites)?,
            sites,
            range_km: setup.vehicle.range.km(),
            kwh_per_km: setup.vehicle.kwh_per_km,
            charge_kw: setup.charge_kw,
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

    fn check_move(
        &self,
        activity: Activity,
        from: Spot,
        to: Spot,
        made: Drive,
    ) -> Result<(), &'static str> {
        let least = self
            .least(from, to)
            .ok_or("a taxi is at a site that has no station")?;
        let share = match activity {
            Activity::Trip { .. } => self.quickest,
            Activity::ToPickup | Activity::Reposition | Activity::ToStation => 1.0,
            Activity::Charge { site } if from != Spot::Site(site) => {
                return Err("a taxi charges away from its station");
            }
            _ => {
                return ensure(
                    from == to && made.length == Metres::ZERO,
                    "a taxi moves without driving",
                );
            }
        };
        ensure(
            made.length >= least.length
                && f64::from(made.time.0) >= (share * f64::from(least.time.0)).floor(),
            "a taxi outruns the travel model",
        )
    }
}

/// Takes one replication's events, with each taxi's in order of time.
pub(crate) struct Audit<'a> {
    physics: &'a Physics<'a>,
    /// When, where and with what charge each taxi's last activity ended.
    taxis: FxHashMap<u32, (Seconds, Spot, Metres)>,
    /// (site, time, change in the terminals in use).
    plugs: Vec<(usize, Seconds, i32)>,
    /// The outcomes seen for each request. Requests are numbered from 1.
    outcomes: Vec<u8>,
    fault: Option<String>,
}

impl<'a> Audit<'a> {
    pub fn new(physics: &'a Physics<'a>) -> Self {
        Self {
            physics,
            taxis: FxHashMap::default(),
            plugs: Vec::new(),
            outcomes: Vec::new(),
            fault: None,
        }
    }

    pub fn see(&mut self, event: Event) {
        if let Err(fault) = self.inspect(event) {
            self.fault
                .get_or_insert_with(|| format!("{fault}: {event:?}"));
        }
    }

    fn inspect(&mut self, event: Event) -> Result<(), &'static str> {
        let (taxi, activity, (start, end), length, (before, after), (from, to)) = match event {
            Event::Lost { request, .. } => return self.settle(request),
            Event::Taxi {
                taxi,
                activity,
                start,
                end,
                length,
                before,
                after,
                from,
                to,
            } => (
                taxi,
                activity,
                (start, end),
                length,
                (before, after),
                (from, to),
            ),
        };
        let (free_at, place, charge) =
            self.taxis
                .insert(taxi, (end, to, after))
                .unwrap_or((Seconds::ZERO, from, before));
        ensure(
            start >= free_at && end >= start,
            "a taxi is in two places at once",
        )?;
        ensure(start == free_at, "a taxi's time is unaccounted for")?;
        ensure(from == place, "a taxi jumps")?;
        self.physics.check_move(
            activity,
            from,
            to,
            Drive {
                time: end - start,
                length,
            },
        )?;
        ensure(after.0 >= 0 && before.0 >= 0, "a battery is below empty")?;
        ensure(
            after.km() <= self.physics.range_km + 0.001,
            "a battery is above full",
        )?;
        let gained_km = match activity {
            Activity::Charge { site } => {
                self.plugs.extend([(site, start, 1), (site, end, -1)]);
                (end - start).hours() * self.physics.charge_kw / self.physics.kwh_per_km
            }
            Activity::Trip { request } => self.settle(request).map(|()| 0.0)?,
            _ => 0.0,
        };
        ensure(
            before == charge && (before.km() - length.km() + gained_km - after.km()).abs() < 0.0011,
            "energy does not balance",
        )
    }

    fn settle(&mut self, request: u64) -> Result<(), &'static str> {
        let index = request.saturating_sub(1) as usize;
        self.outcomes.resize(self.outcomes.len().max(index + 1), 0);
        ensure(
            std::mem::replace(&mut self.outcomes[index], 1) == 0,
            "a request has two outcomes",
        )
    }

    /// The first fault found, if any.
    pub fn finish(mut self) -> Result<(), String> {
        if let Some(fault) = self.fault {
            return Err(fault);
        }
        if let Some(index) = self.outcomes.iter().position(|&seen| seen == 0) {
            return Err(format!("a request has no outcome: number {}", index + 1));
        }
        self.plugs.sort_unstable();
        let mut in_use = 0;
        for (site, time, change) in self.plugs {
            in_use += i64::from(change);
            if in_use
                > self
                    .physics
                    .layout
                    .terminals
                    .get(site)
                    .map_or(0, |&terminals| i64::from(terminals))
            {
                return Err(format!(
                    "a station is over its terminals: site {site} at {} s",
                    time.0
                ));
            }
        }
        Ok(())
    }
}

fn ensure(holds: bool, fault: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(fault) }
}
