//! Checks a replication from its events alone. It shares only its inputs with the simulator.

mod physics;

use rustc_hash::FxHashMap;

use super::event::{Activity, Event, Spot};
use crate::study::{Daily, Metres, Seconds};
pub(crate) use physics::Physics;

/// Takes one replication's events, with each taxi's in order of time.
pub(crate) struct Audit<'a> {
    physics: &'a Physics<'a>,
    /// When, where and with what charge each taxi's last activity ended.
    taxis: FxHashMap<u32, (Seconds, Spot, Metres)>,
    /// (site, time, change in the terminals in use, their kind, and the most watts that one gives).
    plugs: Vec<(usize, Seconds, i32, usize, u32)>,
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
        self.physics
            .check_move(activity, (from, to), (start, end), length)?;
        let (setup, post) = (
            self.physics.setup,
            &self.physics.roster.posts[taxi as usize],
        );
        let car = &setup.cars[post.car as usize];
        ensure(after.0 >= 0 && before.0 >= 0, "a battery is below empty")?;
        ensure(after <= car.range, "a battery is above full")?;
        let is_on_shift = |time: Seconds| {
            let holds =
                |shift: &Daily| (time - shift.start).0.rem_euclid(Seconds::DAY.0) < shift.length.0;
            post.shifts
                .as_ref()
                .is_none_or(|shifts| shifts.iter().any(holds))
        };
        let balances = match activity {
            Activity::Charge {
                site,
                charger,
                watts,
            } => {
                let (kind, kw) = (&setup.chargers[charger], f64::from(watts) / 1000.0);
                ensure(kw <= kind.kw, "a terminal gives more than its power")?;
                let is_open = |hours: Daily| {
                    Seconds(
                        (start - setup.warmup - hours.start)
                            .0
                            .rem_euclid(Seconds::DAY.0),
                    ) + (end - start)
                        <= hours.length
                };
                ensure(
                    self.physics.region.sites[site].hours.is_none_or(is_open),
                    "a site is used while it is shut",
                )?;
                self.plugs.extend([
                    (site, start, 1, charger, watts),
                    (site, end, -1, charger, watts),
                ]);
                physics::charge_fits(
                    car,
                    (kw, kind.is_ac),
                    (before, after),
                    (end - start - setup.plug).max(Seconds::ZERO),
                )
            }
            Activity::HomeCharge => {
                ensure(
                    post.charges_at_home,
                    "a taxi with no charger at home charges there",
                )?;
                physics::charge_fits(car, (setup.home_kw, true), (before, after), end - start)
            }
            Activity::Trip { request } => {
                ensure(is_on_shift(start), "a trip begins off shift")?;
                self.settle(request)?;
                before - length == after
            }
            _ => before - length == after,
        };
        let is_off = matches!(activity, Activity::OffShift | Activity::HomeCharge);
        ensure(
            !is_off || !(is_on_shift(start) || is_on_shift(end - Seconds(1))),
            "a taxi is off during its shift",
        )?;
        ensure(before == charge && balances, "energy does not balance")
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
        let (sites, mut watts) = (&self.physics.region.sites, 0);
        let groups = self.physics.layout.groups(sites);
        let mut free: FxHashMap<(usize, usize), i64> = groups
            .iter()
            .map(|group| ((group.site, group.charger), group.terminals.into()))
            .collect();
        for (site, time, change, charger, most) in self.plugs {
            let free = free.entry((site, charger)).or_default();
            *free -= i64::from(change);
            watts += i64::from(change) * i64::from(most);
            let is_over = sites[site]
                .max_kw
                .is_some_and(|kw| watts as f64 > kw * 1000.0 + 1e-6);
            if *free < 0 || is_over {
                let limit = if is_over { "power limit" } else { "terminals" };
                return Err(format!(
                    "a station is over its {limit}: site {site} at {} s",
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
