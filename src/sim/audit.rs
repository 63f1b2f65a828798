//! Checks a replication from its events alone. It shares no code with the simulator.

use rustc_hash::FxHashMap;

use super::{Activity, Event};
use crate::study::{Layout, Metres, Seconds};

/// The physics that the events must obey.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Physics {
    pub range_km: f64,
    pub kwh_per_km: f64,
    pub charge_kw: f64,
}

/// Takes one replication's events, with each taxi's in order of time.
pub(crate) struct Audit<'a> {
    physics: Physics,
    layout: &'a Layout,
    /// When and with what charge each taxi's last activity ended.
    taxis: FxHashMap<u32, (Seconds, Metres)>,
    /// (site, time, change in the terminals in use).
    plugs: Vec<(usize, Seconds, i32)>,
    /// The outcomes seen for each request. Requests are numbered from 1.
    outcomes: Vec<u8>,
    fault: Option<String>,
}

impl<'a> Audit<'a> {
    pub fn new(physics: Physics, layout: &'a Layout) -> Self {
        Self {
            physics,
            layout,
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
        let (taxi, activity, start, end, length, before, after) = match event {
            Event::Lost { request, .. } => return self.settle(request),
            Event::Taxi {
                taxi,
                activity,
                start,
                end,
                length,
                before,
                after,
            } => (taxi, activity, start, end, length, before, after),
        };
        let (free_at, charge) = self
            .taxis
            .insert(taxi, (end, after))
            .unwrap_or((Seconds::ZERO, before));
        ensure(
            start >= free_at && end >= start,
            "a taxi is in two places at once",
        )?;
        ensure(start == free_at, "a taxi's time is unaccounted for")?;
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
