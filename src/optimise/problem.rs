//! What may be built, and the limits that every layout is checked against, wherever it came from.

use std::sync::Arc;

use serde::Serialize;

use super::coverage::Coverage;
use crate::evaluate::cost::Prices;
use crate::evaluate::{Evaluation, Evaluator};
use crate::region::Region;
use crate::sim::Vehicle;
use crate::study::{ChargerGroup, Layout, Site};

/// A layout as its groups of terminals, which is the form that edits work on.
pub(super) type Groups = Vec<ChargerGroup>;

/// A limit that a layout breaks, the gravest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Breach {
    /// Some car has nowhere to charge.
    NoTerminal,
    MaxTerminals,
    /// It builds a kind of terminal that is not on offer.
    Charger,
    /// It has other numbers of terminals than those that are to be placed.
    Terminals,
    Budget,
    FarKm,
    MaxWaitMin,
    Overloaded,
}

/// By how much a layout breaks each limit, in the order of [`Breach`]. Less is better.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub(crate) struct Violations([f64; 8]);

impl Violations {
    pub fn set(&mut self, limit: Breach, amount: f64) {
        self.0[limit as usize] = amount.max(0.0);
    }

    pub fn gravest(&self) -> Option<Breach> {
        use Breach::*;
        let of_layout = [NoTerminal, MaxTerminals, Charger, Terminals, Budget, FarKm];
        let mut all = of_layout.into_iter().chain([MaxWaitMin, Overloaded]);
        all.find(|&limit| self.0[limit as usize] > 0.0)
    }
}

#[derive(Clone)]
pub(crate) struct Problem<'a> {
    pub region: &'a Region,
    pub prices: Arc<Prices>,
    cars: Vec<Vehicle>,
    taxis: u32,
    /// The kinds of terminal that may be built.
    pub kinds: Vec<usize>,
    /// The new terminals of each of the study's kinds, where only their places are to be chosen.
    pub terminals: Option<Vec<u32>>,
    pub budget: Option<f64>,
    pub max_wait_min: Option<f64>,
    pub coverage: Arc<Coverage>,
}

impl<'a> Problem<'a> {
    /// Any kind may be built, within the sites' own limits.
    pub fn new(region: &'a Region, evaluator: &Evaluator) -> Self {
        Self {
            region,
            prices: evaluator.prices.clone(),
            cars: evaluator.setup().cars.clone(),
            taxis: evaluator.setup().taxis,
            kinds: (0..region.operation.chargers.len()).collect(),
            terminals: None,
            budget: None,
            max_wait_min: None,
            coverage: Arc::default(),
        }
    }

    /// The same terminals as `like` builds, at any sites.
    pub fn placing(mut self, like: &Layout) -> Self {
        let counts = self.new_by_kind(&like.groups(self.sites()));
        self.kinds.retain(|&kind| counts[kind] > 0);
        self.terminals = Some(counts);
        self
    }

    pub fn sites(&self) -> &'a [Site] {
        &self.region.sites
    }

    /// The sites that are allowed any terminal.
    pub(super) fn usable_sites(&self) -> impl Iterator<Item = usize> {
        (0..self.sites().len()).filter(|&site| self.sites()[site].max_terminals != Some(0))
    }

    pub fn new_by_kind(&self, groups: &[ChargerGroup]) -> Vec<u32> {
        let mut counts = vec![0; self.region.operation.chargers.len()];
        for group in groups {
            counts[group.charger] += group.new_terminals(self.sites());
        }
        counts
    }

    /// How many of the fleet's cars can use a kind of terminal, and how many cannot.
    pub fn cars_by_fit(&self, kind: usize) -> (usize, usize) {
        let is_ac = self.region.operation.chargers[kind].is_ac;
        let able = self.cars.iter().filter(|car| car.can_use(is_ac)).count();
        (able, self.cars.len() - able)
    }

    /// How many more terminals of one kind a site can hold at their full power. More than one
    /// for each taxi would be of no use.
    pub fn room(&self, groups: &[ChargerGroup], site: usize, kind: usize) -> u32 {
        let standing = || groups.iter().filter(move |group| group.site == site);
        let same = standing().find(|group| group.charger == kind);
        let built = same.map_or(0, |group| group.terminals);
        let room = self.sites()[site].room(standing(), &self.region.operation.chargers, kind);
        let room = room.unwrap_or(u32::MAX);
        match self.terminals {
            Some(_) => room,
            None => room.min(self.taxis.saturating_sub(built)),
        }
    }

    /// The limits that need no simulation. `groups` are in order of site.
    pub fn violations(&self, groups: &[ChargerGroup]) -> Violations {
        let (sites, chargers) = (self.sites(), &self.region.operation.chargers);
        let is_stranded = |car: &&Vehicle| {
            let mut kinds = groups.iter().map(|group| &chargers[group.charger]);
            !kinds.any(|kind| car.can_use(kind.is_ac))
        };
        let excess = |station: &[ChargerGroup]| {
            let site = &sites[station[0].site];
            let terminals = station.iter().map(|own| own.terminals);
            let most = site.max_terminals.unwrap_or(u32::MAX).max(site.existing);
            f64::from(terminals.sum::<u32>().saturating_sub(most))
        };
        let counts = self.new_by_kind(groups);
        let forbidden = (0..counts.len()).filter(|kind| !self.kinds.contains(kind));
        let forbidden = forbidden.map(|kind| counts[kind]);
        let wanted = self.terminals.iter().flatten().zip(&counts);
        let misplaced = wanted.map(|(wanted, built)| wanted.abs_diff(*built));
        let over = |budget: f64| self.prices.of_groups(groups) - budget * (1.0 + 1e-9);
        let stations = groups.chunk_by(|a, b| a.site == b.site);
        let open = groups.iter().map(|group| group.site);
        let stranded = self.cars.iter().filter(is_stranded).count();
        let mut violations = Violations::default();
        violations.set(Breach::NoTerminal, stranded as f64);
        violations.set(Breach::MaxTerminals, stations.map(excess).sum());
        violations.set(Breach::Charger, forbidden.sum::<u32>().into());
        violations.set(Breach::Terminals, misplaced.sum::<u32>().into());
        violations.set(Breach::Budget, self.budget.map_or(0.0, over));
        violations.set(Breach::FarKm, self.coverage.zones_beyond(open).into());
        violations
    }

    /// The gravest limit that a layout breaks, of those that need no simulation.
    pub fn breach_by(&self, layout: &Layout) -> Option<Breach> {
        self.violations(&layout.groups(self.sites())).gravest()
    }

    /// The gravest of all the limits that a layout breaks.
    pub fn breach(&self, evaluation: &Evaluation) -> Option<Breach> {
        let is_late = |most: f64| evaluation.wait_min().mean > most;
        let is_late = self.max_wait_min.is_some_and(is_late);
        self.breach_by(&evaluation.layout)
            .or(is_late.then_some(Breach::MaxWaitMin))
            .or(evaluation.is_overloaded().then_some(Breach::Overloaded))
    }

    /// A layout's sites with its new terminals all of one kind, as far as they fit.
    pub fn of_kind(&self, layout: &Layout, kind: usize) -> Layout {
        let mut groups = Layout::existing(self.sites()).groups(self.sites());
        for (site, all) in layout.stations() {
            let new = all.saturating_sub(self.sites()[site].existing);
            let terminals = new.min(self.room(&groups, site, kind));
            add(&mut groups, site, kind, terminals as i32);
        }
        Layout::of_groups(self.sites(), &groups)
    }
}

/// Changes the terminals of one kind at one site, and returns their position among the groups.
pub(super) fn add(groups: &mut Groups, site: usize, charger: usize, change: i32) -> usize {
    let is_same = |group: &ChargerGroup| (group.site, group.charger) == (site, charger);
    let position = groups.iter().position(is_same).unwrap_or_else(|| {
        groups.push(ChargerGroup {
            site,
            charger,
            terminals: 0,
        });
        groups.len() - 1
    });
    groups[position].terminals = groups[position].terminals.saturating_add_signed(change);
    position
}

/// In order of site and kind, with no empty group.
pub(super) fn tidied(mut groups: Groups) -> Groups {
    groups.retain(|group| group.terminals > 0);
    groups.sort_unstable();
    groups
}
