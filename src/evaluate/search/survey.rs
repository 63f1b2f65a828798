//! A first field of layouts, over the whole range from one station to one for each terminal.

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;

use super::estimate::{Needs, Stations, visits};
use super::limits::Limits;
use super::moves::Mover;
use super::replay::Replay;
use crate::control::Control;
use crate::evaluate::score::Score;
use crate::evaluate::scorer::Scorer;
use crate::region::Region;
use crate::scenario::SitingSettings;
use crate::siting::{self, Model};
use crate::study::Layout;

/// Each number of stations that is tried is this many times the one before, and at least one more.
const STEP: f64 = 1.2;
/// The numbers of stations that enter the field, as steps from the one that the replay favours.
/// The replay cannot see what a layout does to service, so its second thoughts get a chance.
const RUNGS: [isize; 5] = [0, -1, 1, -3, 3];
/// How many P-medians enter as they are.
const PLAIN: usize = 2;

pub(in crate::evaluate) struct Survey<'a> {
    pub region: &'a Region,
    pub settings: &'a SitingSettings,
    pub scorer: &'a Scorer,
    pub limits: &'a Limits<'a>,
    /// A layout of the whole budget that keeps the limits.
    pub whole: &'a Layout,
    pub control: &'a Control,
}

/// Stations, with the seconds that they lose in the replay.
type Judged = (i64, Stations);

impl Survey<'_> {
    /// `learnt` has recorded its needs for charge. The layouts are distinct, and the likeliest come first.
    pub fn field(&self, learnt: &Score) -> Vec<Layout> {
        let (sites, runs) = (self.region.sites.len(), || {
            learnt.runs.iter().map(|tally| &tally.needs)
        });
        let random =
            |stream: usize| Pcg64Mcg::seed_from_u64(learnt.setup.seed ^ (stream as u64) << 32);
        let visits = visits(self.region.zones.len(), runs(), &learnt.setup);
        let needs = Needs::new(&self.scorer.simulator.city, sites, &visits, learnt);
        let replay = Replay::new(&needs, runs(), &learnt.setup, &mut random(0));
        let is_stopped = || self.control.is_stopped();
        let mover = Mover::new(&needs, &replay, self.limits, sites, &is_stopped);
        let judged = |stations: Stations| (replay.lost(&stations), stations);

        // Each rung has the P-median as `solve` gives it, and the best of all with stations sized by their queues.
        let rung = |&count: &u32| -> Option<(Option<Judged>, Judged)> {
            self.control.progress(|| format!("trying {count} stations"));
            let (plain, by_need) = (
                self.p_median(count, None),
                self.p_median(count, Some(&visits)),
            );
            let sized = plain.iter().cloned().chain(by_need).map(|stations| {
                mover.resize(mover.economise(stations), &mut random(count as usize))
            });
            let plain = plain.clone().map(judged);
            let best = sized.map(judged).chain(plain.clone()).min()?;
            Some((plain, best))
        };
        let (plain, sized): (Vec<_>, Vec<Judged>) = self
            .ladder()
            .par_iter()
            .with_max_len(1)
            .filter_map(rung)
            .unzip();
        let favourite = (0..sized.len())
            .min_by_key(|&rung| sized[rung].0)
            .unwrap_or(0);
        let starts = RUNGS
            .iter()
            .filter_map(|&step| sized.get(favourite.checked_add_signed(step)?));
        let polish = |start: &&Judged| mover.polish(start.1.clone(), &mut random(start.1.len()));
        let mut field: Vec<Stations> = Vec::from_iter(starts.clone())
            .par_iter()
            .with_max_len(1)
            .map(polish)
            .collect();

        let mut plain: Vec<Judged> = plain.into_iter().flatten().collect();
        plain.sort();
        field.extend(
            plain
                .iter()
                .take(PLAIN)
                .chain(starts)
                .map(|(_, stations)| stations.clone()),
        );
        let mut layouts: Vec<Layout> = Vec::new();
        for layout in field
            .iter()
            .map(|stations| Layout::of_groups(&self.region.sites, stations))
        {
            if !layouts.contains(&layout) {
                layouts.push(layout);
            }
        }
        layouts
    }

    /// Numbers of new stations.
    fn ladder(&self) -> Vec<u32> {
        let most = self
            .whole
            .new_terminals(&self.region.sites)
            .min(self.region.sites.len() as u32);
        let next = |&count: &u32| {
            (count < most).then(|| ((f64::from(count) * STEP) as u32).clamp(count + 1, most))
        };
        std::iter::successors(Some(1), next).collect()
    }

    /// `None` where so few stations cannot hold the budget, or leave a zone with none to reach.
    fn p_median(&self, stations: u32, weights: Option<&[f64]>) -> Option<Stations> {
        let settings = SitingSettings {
            stations: Some(stations),
            unweighted: self.settings.unweighted && weights.is_none(),
            ..self.settings.clone()
        };
        let sketch = siting::sketch(
            self.region,
            Model::PMedian,
            &settings,
            weights,
            self.control,
        )
        .ok()?;
        let layout =
            (sketch.total() == self.whole.total()).then(|| self.limits.mend(sketch, self.whole))?;
        (self.limits.zones_left_out(&layout) == 0).then(|| layout.groups(&self.region.sites))
    }
}
