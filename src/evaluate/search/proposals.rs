//! The layouts that enter each round of the race.

use std::cmp::Reverse;
use std::collections::VecDeque;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::estimate::{Needs, Stations, visits};
use super::limits::Limits;
use super::moves::Mover;
use super::replay::Replay;
use crate::control::Control;
use crate::evaluate::score::Score;
use crate::evaluate::scorer::Scorer;
use crate::region::Region;
use crate::scenario::SitingSettings;
use crate::sim::Need;
use crate::siting::{self, Model};
use crate::study::Layout;

/// The P-median is asked for these shares of the budget as stations.
const LADDER: [f64; 5] = [1.0, 0.75, 0.5, 0.33, 0.2];
/// A layout that has lost this many races is not entered again.
const CHANCES: u8 = 3;
/// About how many of the latest needs for charge are remembered.
const MEMORY: usize = 150_000;
/// About how many of them one round fits its proposals to. The rest judge the proposals.
const FITTED: usize = 24_000;

pub(in crate::evaluate) struct Proposal {
    pub layout: Layout,
    /// The seconds that it saves over the best, in a replay of needs that it was not fitted to.
    pub promise: i64,
}

pub(in crate::evaluate) struct Proposer<'a> {
    region: &'a Region,
    settings: &'a SitingSettings,
    scorer: &'a Scorer,
    limits: &'a Limits<'a>,
    random: Pcg64Mcg,
    /// The needs of the best layouts' latest runs, newest first.
    runs: VecDeque<Vec<Need>>,
    entered: FxHashMap<Stations, u8>,
}

/// How one proposal is made.
#[derive(Clone, Copy)]
enum Recipe {
    /// A model is solved on the simulated needs, and its stations are sized by their queues.
    Model { model: Model, stations: Option<u32> },
    /// The best layout is improved on the replay.
    Polish,
    /// The estimate first pulls it toward more stations or fewer, out of its local optimum.
    Reshape,
    /// The station with the longest queues gets a terminal from a little-used one.
    Relieve,
    /// One move that neither the estimate nor the replay has a say in, in case both are wrong.
    Blind,
}

/// What one round's recipes work from.
struct Round<'a> {
    best: &'a Score,
    /// Each zone's taxis an hour in need of charge.
    visits: &'a [f64],
    mover: Mover<'a>,
    control: &'a Control,
}

impl<'a> Proposer<'a> {
    pub fn new(
        region: &'a Region,
        settings: &'a SitingSettings,
        scorer: &'a Scorer,
        limits: &'a Limits<'a>,
    ) -> Self {
        let random = Pcg64Mcg::seed_from_u64(scorer.setup().seed);
        Self {
            region,
            settings,
            scorer,
            limits,
            random,
            runs: VecDeque::new(),
            entered: FxHashMap::default(),
        }
    }

    /// Up to `size` layouts that keep the limits and differ from the best and from each other,
    /// the most promising first.
    /// `best` holds runs that the proposer has not seen. The work ends early once `is_late`.
    pub fn propose(
        &mut self,
        best: &Score,
        size: usize,
        is_late: &(dyn Fn() -> bool + Sync),
        control: &Control,
    ) -> Vec<Proposal> {
        let recipes = self.recipes(size);
        let visits = self.learn(best);
        let needs = Needs::new(
            &self.scorer.simulator.city,
            self.region.sites.len(),
            &visits,
            best,
        );
        let remembered: usize = self.runs.iter().map(Vec::len).sum();
        let mut runs: Vec<&Vec<Need>> = self.runs.iter().collect();
        runs.shuffle(&mut self.random);
        let (fitted, unseen) = runs.split_at(
            (runs.len() * FITTED / remembered.max(1))
                .clamp(1, (runs.len() * 3).div_ceil(4).min(runs.len() - 1).max(1)),
        );
        let [replay, judge] = [fitted, unseen]
            .map(|runs| Replay::new(&needs, runs.iter().copied(), &best.setup, &mut self.random));
        let round = Round {
            best,
            visits: &visits,
            mover: Mover::new(
                &needs,
                &replay,
                self.limits,
                self.region.sites.len(),
                is_late,
            ),
            control,
        };
        let make = |&(recipe, seed): &(Recipe, u64)| {
            if is_late() {
                None
            } else {
                self.make(recipe, &round, &mut Pcg64Mcg::seed_from_u64(seed))
            }
        };
        let made: Vec<Stations> = recipes
            .par_iter()
            .with_max_len(1)
            .filter_map(make)
            .collect();

        let to_beat = judge.lost(&best.layout.groups(&self.region.sites));
        let mut field: Vec<Proposal> = Vec::new();
        for mut stations in made {
            let layout = Layout::of_groups(&self.region.sites, &stations);
            stations.sort_unstable();
            let is_new = layout != best.layout
                && field.iter().all(|other| other.layout != layout)
                && self
                    .entered
                    .get(&stations)
                    .is_none_or(|&races| races < CHANCES);
            if field.len() < size
                && is_new
                && self.by_kind(&layout) == self.by_kind(&best.layout)
                && self.limits.zones_left_out(&layout) == 0
            {
                field.push(Proposal {
                    layout,
                    promise: to_beat - judge.lost(&stations),
                });
                *self.entered.entry(stations).or_default() += 1;
            }
        }
        field.sort_by_key(|proposal| Reverse(proposal.promise));
        field
    }

    /// The terminals of each kind.
    fn by_kind(&self, layout: &Layout) -> Vec<u32> {
        let mut terminals = vec![0; self.region.operation.chargers.len()];
        layout
            .groups(&self.region.sites)
            .iter()
            .for_each(|group| terminals[group.charger] += group.terminals);
        terminals
    }

    /// Remembers the runs' needs, and returns each zone's taxis an hour over all those remembered.
    fn learn(&mut self, best: &Score) -> Vec<f64> {
        best.runs
            .iter()
            .for_each(|tally| self.runs.push_front(tally.needs.clone()));
        let mut needs = 0;
        self.runs.retain(|run| {
            needs += run.len().max(1);
            needs < MEMORY + run.len()
        });
        visits(self.region.zones.len(), self.runs.iter(), &best.setup)
    }

    /// Each with its seed, in order of preference. Some spares follow, for those that fail.
    fn recipes(&mut self, size: usize) -> Vec<(Recipe, u64)> {
        let mut recipes = vec![Recipe::Polish];
        if self.runs.is_empty() {
            let budget = f64::from(self.settings.terminals.unwrap_or(1));
            recipes.extend(LADDER.map(|share| Recipe::Model {
                model: Model::PMedian,
                stations: Some((budget * share).ceil() as u32),
            }));
            recipes.push(Recipe::Model {
                model: Model::Demand,
                stations: None,
            });
        } else {
            recipes.extend([
                Recipe::Reshape,
                Recipe::Polish,
                Recipe::Reshape,
                Recipe::Relieve,
            ]);
        }
        recipes.extend(std::iter::repeat_n(Recipe::Blind, 2 * size));
        recipes
            .into_iter()
            .map(|recipe| (recipe, self.random.random()))
            .collect()
    }

    fn make(&self, recipe: Recipe, round: &Round, random: &mut Pcg64Mcg) -> Option<Stations> {
        let (current, mover): (Stations, _) =
            (round.best.layout.groups(&self.region.sites), &round.mover);
        match recipe {
            Recipe::Model { model, stations } => {
                let settings = SitingSettings {
                    stations,
                    unweighted: false,
                    ..self.settings.clone()
                };
                // A model that is infeasible with so few stations simply proposes nothing.
                let sketch = siting::sketch(
                    self.region,
                    model,
                    &settings,
                    Some(round.visits),
                    round.control,
                )
                .ok()?;
                Some(mover.polish(
                    mover.resize(mover.economise(sketch.groups(&self.region.sites)), random),
                    random,
                ))
            }
            Recipe::Polish => Some(mover.polish(mover.economise(current), random)),
            Recipe::Reshape => {
                let queue_weight = random.random_range(-1.2f32..1.2).exp();
                Some(mover.polish(mover.reshape(current, queue_weight, random), random))
            }
            Recipe::Blind => (0..20).find_map(|_| mover.random_move(&current, false, random)),
            Recipe::Relieve => {
                let stations = round.best.groups();
                let mut by_use: Vec<usize> = (0..stations.len()).collect();
                by_use
                    .sort_by(|&a, &b| stations[a].utilisation.total_cmp(&stations[b].utilisation));
                let crowded = stations.iter().filter(|station| {
                    self.limits
                        .room(&current, station.site, station.groups[0].charger)
                        > 0
                });
                let to = crowded
                    .max_by(|a, b| a.queue_hours.total_cmp(&b.queue_hours))?
                    .site;
                let moved = by_use
                    .into_iter()
                    .filter_map(|from| self.limits.shift(&current, from, to, 1));
                moved
                    .filter(|moved| mover.zones_beyond(moved) == 0)
                    .nth(random.random_range(0..3))
            }
        }
    }
}
