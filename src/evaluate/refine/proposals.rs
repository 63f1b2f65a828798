//! The layouts that enter each round of the race.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::estimate::{Needs, Stations};
use super::limits::Limits;
use super::moves::{Descent, Mover};
use crate::control::Control;
use crate::evaluate::score::Score;
use crate::scenario::SitingSettings;
use crate::sim::Simulator;
use crate::siting::{self, Model};
use crate::study::{Layout, Study};

/// The models are asked for these shares of the budget as stations, each with the queue weight
/// that favours about that many.
const LADDER: [(f64, f32); 5] = [(0.5, 1.0), (0.33, 2.5), (0.75, 0.4), (0.2, 6.0), (1.0, 0.1)];
/// A layout that has lost this many races is not entered again.
const CHANCES: u8 = 3;

pub(super) struct Proposer<'a> {
    study: &'a Study,
    settings: &'a SitingSettings,
    simulator: &'a Simulator,
    limits: &'a Limits<'a>,
    random: Pcg64Mcg,
    /// Each zone's taxis an hour in need of charge, averaged over the best layouts so far.
    visits: Vec<f64>,
    learnt_from: Option<Layout>,
    needs: Option<Needs>,
    /// The queue weight behind the last winner, around which the next are drawn.
    queue_weight: f32,
    /// The queue weights behind the current field.
    weights: Vec<f32>,
    entered: FxHashMap<Stations, u8>,
}

/// How one proposal is made.
#[derive(Clone, Copy)]
enum Recipe {
    /// A model is solved on the simulated needs, and its stations are sized by their queues.
    Model {
        model: Model,
        stations: Option<u32>,
    },
    Descent {
        moves: u32,
    },
    /// The station with the longest queues gets a terminal from a little-used one.
    Relieve,
    /// One move that the estimate has no say in, in case it is wrong.
    Blind,
}

impl<'a> Proposer<'a> {
    pub fn new(
        study: &'a Study,
        settings: &'a SitingSettings,
        simulator: &'a Simulator,
        limits: &'a Limits<'a>,
    ) -> Self {
        Self {
            study,
            settings,
            simulator,
            limits,
            random: Pcg64Mcg::seed_from_u64(simulator.setup.seed),
            visits: vec![0.0; study.zones.len()],
            learnt_from: None,
            needs: None,
            queue_weight: 1.0,
            weights: Vec::new(),
            entered: FxHashMap::default(),
        }
    }

    /// Up to `size` layouts that keep the limits and differ from the best and from each other.
    pub fn propose(&mut self, best: &Score, size: usize, control: &Control) -> Vec<Layout> {
        let recipes = self.recipes(size);
        self.learn(best);
        let Some(needs) = &self.needs else {
            return Vec::new();
        };
        let mover = Mover::new(needs, self.limits, self.study.sites.len());
        let make = |&(recipe, queue_weight, seed): &(Recipe, f32, u64)| {
            let made = self.make(
                recipe,
                queue_weight,
                best,
                &mover,
                &mut Pcg64Mcg::seed_from_u64(seed),
                control,
            )?;
            Some((made, queue_weight))
        };
        let made: Vec<(Stations, f32)> = recipes
            .par_iter()
            .with_max_len(1)
            .filter_map(make)
            .collect();

        let mut field: Vec<Layout> = Vec::new();
        self.weights.clear();
        for (mut stations, queue_weight) in made {
            let mut layout = Layout {
                terminals: vec![0; self.study.sites.len()],
            };
            stations
                .iter()
                .for_each(|&(site, terminals)| layout.terminals[site] = terminals);
            stations.sort_unstable();
            let is_new = layout != best.layout
                && !field.contains(&layout)
                && self
                    .entered
                    .get(&stations)
                    .is_none_or(|&races| races < CHANCES);
            if field.len() < size
                && is_new
                && layout.total() == best.layout.total()
                && self.limits.zones_left_out(&layout) == 0
            {
                *self.entered.entry(stations).or_default() += 1;
                self.weights.push(queue_weight);
                field.push(layout);
            }
        }
        field
    }

    /// Notes which member of the last field won.
    pub fn reward(&mut self, winner: usize) {
        self.queue_weight = (self.queue_weight * self.weights[winner]).sqrt();
    }

    fn learn(&mut self, best: &Score) {
        if self.learnt_from.as_ref() == Some(&best.layout) {
            return;
        }
        let kept = if self.learnt_from.is_some() { 0.5 } else { 0.0 };
        for (zone, visits) in self.visits.iter_mut().enumerate() {
            let seen = best.mean_of(|tally| f64::from(tally.charge_needs[zone]))
                / best.setup.measured_hours();
            *visits = kept * *visits + (1.0 - kept) * seen;
        }
        self.needs = Some(Needs::new(
            &self.simulator.city,
            self.study.sites.len(),
            &self.visits,
            best,
        ));
        self.learnt_from = Some(best.layout.clone());
    }

    /// (recipe, queue weight, seed), in order of preference. Some spares follow, for those that fail.
    fn recipes(&mut self, size: usize) -> Vec<(Recipe, f32, u64)> {
        let mut recipes: Vec<(Recipe, f32)> = Vec::new();
        if self.learnt_from.is_none() {
            let budget = f64::from(self.settings.terminals.unwrap_or(1));
            let model = |(share, weight): (f64, f32)| {
                (
                    Recipe::Model {
                        model: Model::PMedian,
                        stations: Some((budget * share).ceil() as u32),
                    },
                    weight,
                )
            };
            recipes.extend(LADDER.map(model));
            recipes.push((
                Recipe::Model {
                    model: Model::Demand,
                    stations: None,
                },
                1.0,
            ));
        }
        let descent = |moves| Recipe::Descent { moves };
        let usual = [
            descent(u32::MAX),
            descent(4),
            Recipe::Relieve,
            descent(u32::MAX),
            descent(12),
            descent(2),
            Recipe::Blind,
            descent(6),
        ];
        for recipe in usual
            .into_iter()
            .cycle()
            .take(size.saturating_sub(recipes.len()))
        {
            recipes.push((
                recipe,
                self.queue_weight * self.random.random_range(-1.2f32..1.2).exp(),
            ));
        }
        recipes.extend(std::iter::repeat_n(
            (Recipe::Blind, self.queue_weight),
            size,
        ));
        recipes
            .into_iter()
            .map(|(recipe, weight)| (recipe, weight, self.random.random()))
            .collect()
    }

    fn make(
        &self,
        recipe: Recipe,
        queue_weight: f32,
        best: &Score,
        mover: &Mover,
        random: &mut Pcg64Mcg,
        control: &Control,
    ) -> Option<Stations> {
        let current: Stations = best.layout.stations().collect();
        let descent = Descent {
            queue_weight,
            moves: u32::MAX,
            resize_only: false,
        };
        match recipe {
            _ if control.is_stopped() => None,
            Recipe::Model { model, stations } => {
                let settings = SitingSettings {
                    stations,
                    unweighted: false,
                    ..self.settings.clone()
                };
                // A model that is infeasible with so few stations simply proposes nothing.
                let sketch =
                    siting::sketch(self.study, model, &settings, Some(&self.visits), control)
                        .ok()?;
                let sized = mover.descend(
                    sketch.stations().collect(),
                    Descent {
                        resize_only: true,
                        ..descent
                    },
                    random,
                );
                Some(mover.descend(sized, descent, random))
            }
            Recipe::Descent { moves } => {
                Some(mover.descend(current, Descent { moves, ..descent }, random))
            }
            Recipe::Blind => (0..20).find_map(|_| mover.random_move(&current, false, random)),
            Recipe::Relieve => {
                let stations = best.stations();
                let mut by_use: Vec<usize> = (0..stations.len()).collect();
                by_use
                    .sort_by(|&a, &b| stations[a].utilisation.total_cmp(&stations[b].utilisation));
                let crowded = stations
                    .iter()
                    .filter(|station| self.limits.room(station.site, station.terminals) > 0);
                let to = crowded
                    .max_by(|a, b| a.queue_hours.total_cmp(&b.queue_hours))?
                    .site;
                let covers = |moved: &Stations| {
                    self.limits
                        .zones_beyond(moved.iter().map(|&(site, _)| site))
                        == 0
                };
                by_use
                    .into_iter()
                    .filter_map(|from| mover.shift(&current, from, to, 1))
                    .filter(covers)
                    .nth(random.random_range(0..3))
            }
        }
    }
}
