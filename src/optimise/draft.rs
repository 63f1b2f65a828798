//! A layout under an edit, and how it is brought back to the problem's terminals and budget.

use super::problem::{Groups, Problem, add, tidied};
use crate::evaluate::metrics::ratio;
use crate::study::ChargerGroup;

/// A layout that is being edited.
#[derive(Clone)]
pub(super) struct Draft<'a> {
    pub problem: &'a Problem<'a>,
    pub groups: Groups,
    /// The terminals that each group is expected to have in use.
    pub loads: Vec<f64>,
    /// The groups that the edit is about, which balancing leaves alone if it can.
    pub edited: Vec<usize>,
}

impl Draft<'_> {
    pub fn new_at(&self, group: usize) -> u32 {
        self.groups[group].new_terminals(self.problem.sites())
    }

    fn room_at(&self, group: usize) -> u32 {
        let ChargerGroup { site, charger, .. } = self.groups[group];
        u32::from(self.problem.kinds.contains(&charger))
            * self.problem.room(&self.groups, site, charger)
    }

    /// Adds as many of the terminals as fit, with the load that they bring.
    pub fn build(mut self, site: usize, kind: usize, terminals: u32, load: f64) -> Self {
        let built = terminals.min(self.problem.room(&self.groups, site, kind));
        let group = add(&mut self.groups, site, kind, built as i32);
        self.loads.resize(self.groups.len(), 0.0);
        self.loads[group] += load;
        self.edited.push(group);
        self
    }

    /// A copy with more terminals, which bring no load.
    pub fn with(&self, site: usize, kind: usize, terminals: u32) -> Self {
        self.clone().build(site, kind, terminals, 0.0)
    }

    /// A copy with fewer new terminals. Existing ones are never taken away.
    pub fn without(&self, group: usize, terminals: u32) -> Self {
        let mut draft = self.clone();
        draft.groups[group].terminals -= terminals.min(self.new_at(group));
        draft.edited.push(group);
        draft
    }

    /// Of the groups that `suits`, the one that needs a terminal most, or with a `side` of -1 least.
    /// A queue's need for spare terminals grows as the square root of its load.
    fn pick(&self, side: f64, suits: impl Fn(usize) -> bool) -> Option<usize> {
        let terminals = |group: usize| f64::from(self.groups[group].terminals);
        let all = 0..self.groups.len();
        let peak = 0.75 * ratio(all.clone().map(terminals).sum(), self.loads.iter().sum());
        let need = |group: usize| {
            let load = peak * self.loads[group];
            side * (load - terminals(group) - side / 2.0) / (load + 0.1).sqrt()
        };
        let mut best = None;
        for group in all.filter(|&group| terminals(group) > 0.0) {
            // Closing a station is a move of its own, and may break the far rule.
            let stays_open = terminals(group) + side > 0.0;
            let key = (stays_open, !self.edited.contains(&group), need(group));
            // The test is the dearer, so it comes second.
            if best.is_none_or(|(most, _)| key > most) && suits(group) {
                best = Some((key, group));
            }
        }
        best.map(|(_, group)| group)
    }

    /// Adds and removes terminals until their numbers and their price are as the problem has them.
    /// With `spends_all`, what is left of the budget goes on more.
    pub fn balanced(mut self, spends_all: bool) -> Groups {
        let problem = self.problem;
        for (kind, &wanted) in problem.terminals.iter().flatten().enumerate() {
            let change = wanted as i32 - problem.new_by_kind(&self.groups)[kind] as i32;
            for _ in 0..change.abs() {
                let can = |group: usize| match change {
                    1.. => self.room_at(group),
                    _ => self.new_at(group),
                };
                let suits = |group: usize| self.groups[group].charger == kind && can(group) > 0;
                let Some(group) = self.pick(change.signum().into(), suits) else {
                    break;
                };
                let terminals = &mut self.groups[group].terminals;
                *terminals = terminals.saturating_add_signed(change.signum());
            }
        }
        let Some(budget) = problem.budget else {
            return tidied(self.groups);
        };
        let price = |draft: &Self| problem.prices.of_groups(&tidied(draft.groups.clone()));
        let left = |draft: &Self| budget * (1.0 + 1e-9) - price(draft);
        while left(&self) < 0.0
            && let Some(group) = self.pick(-1.0, |group| self.new_at(group) > 0)
        {
            self.groups[group].terminals -= 1;
        }
        let chargers = &problem.region.operation.chargers;
        let cost = |draft: &Self, group: usize| chargers[draft.groups[group].charger].cost;
        while spends_all
            && let left = left(&self)
            && let Some(group) = self.pick(1.0, |group| {
                (1e-9..=left).contains(&cost(&self, group)) && self.room_at(group) > 0
            })
        {
            self.groups[group].terminals += 1;
        }
        tidied(self.groups)
    }
}
