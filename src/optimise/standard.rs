//! The layouts of the standard siting models, at the sizes that suit the fleet best.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::objective::Rank;
use super::problem::{Breach, Problem};
use super::search::Search;
use super::surrogate::Depth;
use crate::control::Control;
use crate::scenario::SitingSettings;
use crate::siting::{self, Model};
use crate::study::Layout;

/// What a rung is multiplied by, and how many rungs in a row may gain nothing.
type Ladder = (f64, usize);

/// The pooled P-median's terminals need no solve, and the demand model's solves are the slowest.
const TERMINALS: Ladder = (1.05, 2);
const STATIONS: Ladder = (1.2, 3);
/// Where the terminals are given, the P-median is only a start.
const ROUGH: Ladder = (1.35, 2);
const SINGLES: Ladder = (1.12, 2);
const DEMAND: Ladder = (1.2, 1);
/// A climb nearly always gains on so many rungs, so those and the ones after are solved at once.
const AHEAD: usize = 2;
/// A climb takes at most so many rungs each way.
const MOST_RUNGS: usize = 40;
/// Where the terminals are given, the climb starts from stations of this size.
const USUAL_STATION: u32 = 4;
/// How many of a family's best layouts are worth a run.
const SHORTLIST: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    /// The paper's P-median, with a station for each terminal.
    PMedian,
    Demand,
    /// The P-median on any number of stations.
    Pooled,
}

impl Family {
    fn model(self) -> Model {
        match self {
            Self::Demand => Model::Demand,
            Self::PMedian | Self::Pooled => Model::PMedian,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::PMedian | Self::Demand => self.model().name(),
            Self::Pooled => "pooled",
        }
    }
}

/// Solves each model once for each size that is asked for.
pub(crate) struct StandardLayouts<'a> {
    problem: Problem<'a>,
    settings: &'a SitingSettings,
    /// By whether it is the demand model's, and by its number of stations or of terminals.
    solved: BTreeMap<(bool, u32), Option<Layout>>,
}

impl<'a> StandardLayouts<'a> {
    /// The layouts keep the problem's budget and the sites' limits. The models know no others.
    pub fn new(problem: &Problem<'a>, settings: &'a SitingSettings) -> Self {
        let mut problem = problem.clone();
        (problem.max_wait_min, problem.coverage) = (None, Default::default());
        Self {
            problem,
            settings,
            solved: BTreeMap::new(),
        }
    }

    pub fn problem(&self) -> &Problem<'a> {
        &self.problem
    }

    fn settings(&self, terminals: u32) -> SitingSettings {
        let mut settings = self.settings.clone();
        (settings.terminals, settings.stations) = (Some(terminals), None);
        settings
    }

    /// Solves a model for those of the sizes that it has not been solved for, in parallel.
    fn solve(&mut self, model: Model, sizes: impl Iterator<Item = u32>, control: &Control) {
        let keys = sizes.map(|size| (model == Model::Demand, size));
        let keys = Vec::from_iter(keys.filter(|key| !self.solved.contains_key(key)));
        let solve = |key @ (_, size): (bool, u32)| {
            let (region, settings) = (self.problem.region, self.settings(size));
            let layout = siting::solve_heuristic(region, model, &settings, control);
            (key, layout.ok())
        };
        let solved: Vec<_> = keys.into_par_iter().with_max_len(1).map(solve).collect();
        self.solved.extend(solved);
    }

    /// `None` where the model cannot place so many. The P-median's sites do not depend on its
    /// terminals, so those are dealt afterwards.
    fn layout(&mut self, model: Model, size: u32, stations: u32, stop: &Control) -> Option<Layout> {
        self.solve(model, [stations].into_iter(), stop);
        let solved = self.solved[&(model == Model::Demand, stations)].clone()?;
        if stations == size {
            return Some(solved);
        }
        siting::deal_terminals(self.problem.region, &self.settings(size), &solved).ok()
    }

    /// Solves the first rungs of a climb from the size of `like`. Returns its start and its ladder.
    pub fn prepare(&mut self, family: Family, like: &Layout, control: &Control) -> (u32, Ladder) {
        let (sites, is_sized) = (self.problem.sites(), self.problem.terminals.is_some());
        let is_new = |&(site, _): &(usize, u32)| sites[site].existing == 0;
        let terminals = like.new_terminals(sites);
        let (first, ladder @ (step, patience)) = match family {
            Family::PMedian => (terminals, SINGLES),
            Family::Demand => (terminals, DEMAND),
            Family::Pooled if is_sized => (terminals.div_ceil(USUAL_STATION), ROUGH),
            Family::Pooled => (like.stations().filter(is_new).count() as u32, STATIONS),
        };
        let ahead = rungs(step).skip_while(|&count| count < first);
        self.solve(family.model(), ahead.take(patience + AHEAD), control);
        (first.max(1), ladder)
    }

    /// The best of a family by the search's estimate, the likeliest first. It climbs from the size
    /// of the first layout of `like` that builds most of each kind.
    pub fn shortlist(
        &mut self,
        family: Family,
        like: &[Layout],
        search: &Search,
        control: &Control,
    ) -> Vec<Layout> {
        let (sites, model, name) = (self.problem.sites(), family.model(), family.name());
        let (mut climbed, mut seen) = (Vec::new(), Vec::new());
        for like in like {
            let counts = self.problem.new_by_kind(&like.groups(sites));
            let kinds = self.problem.kinds.iter().copied();
            let kind = kinds.rev().max_by_key(|&kind| counts[kind]).unwrap_or(0);
            if climbed.contains(&kind) {
                continue;
            }
            climbed.push(kind);
            let mut terminals = like.new_terminals(sites).max(1);
            let is_sized = self.problem.terminals.is_some();
            let (first, ladder) = self.prepare(family, like, control);
            let mut judge = |terminals: u32, stations: u32| {
                control.progress(|| format!("trying the {name} layout of {terminals} terminals"));
                let layout = self.layout(model, terminals, stations, control);
                let layout = layout.filter(|_| !control.is_stopped())?;
                let layout = self.problem.of_kind(&layout, kind);
                let rank = search.judge(&self.problem, &layout, Depth::Editing);
                seen.push((rank, layout));
                Some(rank)
            };
            if family != Family::Pooled {
                climb(first, ladder, |count| judge(count, count));
                continue;
            }
            climb(first, ladder, |stations| {
                let mut judge = |count: u32| (count >= stations).then(|| judge(count, stations))?;
                if is_sized {
                    return judge(terminals);
                }
                let (rank, best) = climb(terminals.max(stations), TERMINALS, judge)?;
                terminals = best;
                Some(rank)
            });
        }
        let allowed = [None, Some(Breach::Overloaded)];
        seen.retain(|(rank, _)| allowed.contains(&rank.violations.gravest()));
        seen.sort_by(|a, b| a.0.order(&b.0).then_with(|| a.1.cmp(&b.1)));
        seen.dedup_by(|a, b| a.1 == b.1);
        seen.into_iter().take(SHORTLIST).map(|own| own.1).collect()
    }
}

/// Whole numbers from 1, each about `step` times the one before.
fn rungs(step: f64) -> impl Iterator<Item = u32> {
    let gap = move |count: u32| ((f64::from(count) * (step - 1.0)) as u32).max(1);
    std::iter::successors(Some(1), move |&count: &u32| count.checked_add(gap(count)))
}

/// The best count that is found, with its rank, from `first` on a ladder of whole numbers, upward and then downward.
/// The rungs are the same whatever the start, so that their solves can be shared.
fn climb(
    first: u32,
    (step, patience): Ladder,
    mut judge: impl FnMut(u32) -> Option<Rank>,
) -> Option<(Rank, u32)> {
    let lower = Vec::from_iter(rungs(step).take_while(|&count| count < first));
    let higher = Vec::from_iter(rungs(step).skip(lower.len()).take(MOST_RUNGS));
    let (start, mut best) = (higher[0], None::<(Rank, u32)>);
    for rungs in [higher, lower.into_iter().rev().take(MOST_RUNGS).collect()] {
        if best.is_some_and(|best| best.1 > start) {
            break;
        }
        let mut misses = 0;
        for count in rungs {
            misses += 1;
            if let Some(rank) = judge(count).filter(|&rank| best.is_none_or(|best| rank < best.0)) {
                (best, misses) = (Some((rank, count)), 0);
            }
            if misses >= patience && (best.is_some() || count > 2 * first) {
                break;
            }
        }
    }
    best
}
