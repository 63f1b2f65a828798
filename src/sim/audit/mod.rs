//! Checks a replication from its events alone. It shares only its inputs with the simulator.

mod physics;

use rustc_hash::FxHashMap;

use super::event::{Activity, Event, Spot};
use super::stations::Outages;
use crate::study::{ChargerGroup, Daily, Metres, Seconds};
pub(crate) use physics::Physics;

/// Takes one replication's events, with each taxi's in order of time.
pub(crate) struct Audit<'a> {
    physics: &'a Physics<'a>,
    /// When, where and with what charge each taxi's last activity ended.
    taxis: FxHashMap<u32, (Seconds, Spot, Metres)>,
    /// (site, time, change in the terminals in use, their kind, the most watts that one gives, and the
    /// session's start).
    plugs: Vec<(usize, Seconds, i32, usize, u32, Seconds)>,
    /// The outcomes seen for each request. Requests are numbered from 1.
    outcomes: Vec<u8>,
    replication: u64,
    fault: Option<String>,
}

impl<'a> Audit<'a> {
    pub fn new(physics: &'a Physics<'a>, replication: u64) -> Self {
        Self {
            replication,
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
                |shift: &Daily| (time - shift.start).0.rem_euclid(post.cycle.0) < shift.length.0;
            post.shifts
                .as_ref()
                .is_none_or(|shifts| shifts.iter().any(holds))
        };
        let drain = setup.aux_kw * post.time_on_shift(start, end).hours() / car.kwh_per_km;
        let drain = Metres((1000.0 * drain) as i32);
        let is_drained = || {
            let (taken, metre) = (
                before - length - after,
                Metres(i32::from(setup.aux_kw > 0.0)),
            );
            let is_fetching = matches!(activity, Activity::ToPickup | Activity::Wait);
            let is_spared = || is_fetching || after <= self.physics.reserve(car, to);
            (Metres::ZERO..=drain + metre).contains(&taken)
                && (taken + metre >= drain || is_spared())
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
                    (site, start, 1, charger, watts, start),
                    (site, end, -1, charger, watts, start),
                ]);
                let flowing = (end - start - setup.plug).max(Seconds::ZERO);
                let fits = |taken: Metres| {
                    physics::charge_fits(car, (kw, kind.is_ac), (before, after + taken), flowing)
                };
                let is_near = || [-1, 1].into_iter().any(|metre| fits(drain + Metres(metre)));
                fits(drain) || (drain > Metres::ZERO && (after == Metres::ZERO || is_near()))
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
                let is_drained = is_drained();
                self.settle(request)?;
                is_drained
            }
            Activity::Cruise => {
                let most = setup.cruise_kmh * post.time_on_shift(start, end).hours();
                ensure(
                    length.km() <= most + 1e-6,
                    "a taxi cruises too far, or off shift",
                )?;
                is_drained()
            }
            _ => is_drained(),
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
        let (sites, setup) = (&self.physics.region.sites, self.physics.setup);
        let groups = self.physics.layout.groups(sites);
        // The start of each session that is under way, by site and kind.
        let mut in_use = FxHashMap::<(usize, usize), Vec<Seconds>>::default();
        let mut grid_watts = 0.0;
        for (site, time, change, charger, watts, start) in self.plugs {
            let starts = in_use.entry((site, charger)).or_default();
            grid_watts += f64::from(change) * f64::from(watts) / setup.chargers[charger].efficiency;
            if change < 0 {
                let ended = starts.iter().position(|&own| own == start);
                ended.map(|ended| starts.swap_remove(ended));
                continue;
            }
            starts.push(start);
            let is_own = |group: &&ChargerGroup| (group.site, group.charger) == (site, charger);
            let group = groups.iter().find(is_own);
            let terminals = group.map_or(0, |group| group.terminals);
            // A session from the day before may end on a terminal that has broken since.
            let is_on_broken = |outages: Outages| {
                let today = starts
                    .iter()
                    .filter(|&&own| own >= outages.midnight_before(time));
                today.count() as u32 + outages.count(terminals, time) > terminals
            };
            let fault = if sites[site]
                .max_kw
                .is_some_and(|kw| grid_watts > kw * 1000.0 + 1e-3)
            {
                "a station is over its power limit"
            } else if starts.len() > terminals as usize {
                "a station is over its terminals"
            } else if group
                .and_then(|&group| Outages::of(setup, group, self.replication))
                .is_some_and(is_on_broken)
            {
                "a session starts on a broken terminal"
            } else {
                continue;
            };
            return Err(format!("{fault}: site {site} at {} s", time.0));
        }
        Ok(())
    }
}

fn ensure(holds: bool, fault: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(fault) }
}
