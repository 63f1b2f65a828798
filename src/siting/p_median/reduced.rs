//! What Lagrangian fixing leaves of the model, in the radius formulation for HiGHS.
//!
//! A zone has one variable for each step outwards in its list: 1 if no nearer site is open. Steps
//! that the bound rules out are left off, and zones whose lists begin alike share their variables.

use good_lp::{Expression, ObjectiveDirection, Variable, variable};
use rustc_hash::FxHashMap;

use super::super::formulation::{Formulation, Name};
use super::super::highs::Findings;
use super::super::problem::stations;
use super::Choice;
use super::relaxation::{Fix, Goal, Relaxation, Valuation};
use super::table::{Row, Table};

/// A set of sites that are some zones' nearest: an earlier step's sites and a few more.
#[derive(Clone)]
struct Step {
    earlier: Option<usize>,
    sites: Vec<usize>,
    /// What it costs if none of the set is open.
    cost: f64,
    /// One of the set must be open.
    is_last: bool,
}

#[derive(Clone)]
pub(super) struct Reduced {
    fixes: Vec<Fix>,
    in_start: Vec<bool>,
    to_open: usize,
    steps: Vec<Step>,
    /// What the zones pay at their nearest sites.
    base: f64,
    /// HiGHS's tolerances are absolute, so costs are multiplied by this.
    scale: f64,
    /// The least bound of the choices that the model leaves out.
    dropped: f64,
}

impl Reduced {
    /// `None` if it would have more than `most` nonzeros. The model always admits `best`.
    pub fn new(
        table: &Table,
        root: &mut Relaxation,
        best: &Choice,
        goal: Goal,
        most: usize,
    ) -> Option<Self> {
        let valuation = root.value(table);
        let in_start = table.marks(&best.sites);
        let admit = |(&fix, &is_in): (&Fix, &bool)| match (fix, is_in) {
            (Fix::Open, false) | (Fix::Shut, true) => Fix::Free,
            _ => fix,
        };
        let mut reduced = Self {
            fixes: root.fixes.iter().zip(&in_start).map(admit).collect(),
            in_start,
            to_open: table.to_open,
            steps: Vec::new(),
            base: 0.0,
            scale: if goal.is_whole { 1.0 } else { 1e6 / best.cost },
            dropped: root.dropped,
        };
        let mut known = FxHashMap::default();
        for (row, &price) in table.rows.iter().zip(&root.prices) {
            let (list, ceiling) = reduced.shorten(row, price, &root.fixes, &valuation, goal);
            reduced.add_zone(
                &list,
                ceiling.filter(|&cost| cost < table.penalty),
                &mut known,
            );
            if 3 * reduced.steps.len() > most {
                return None;
            }
        }
        Some(reduced)
    }

    pub fn nonzeros(&self) -> usize {
        self.steps.iter().map(|step| step.sites.len() + 2).sum()
    }

    /// The free sites that could serve a zone, and what it pays without them, if it may.
    ///
    /// To be served at a cost, the zone pays what that exceeds its price by, and all nearer sites
    /// must be shut. Both add to the bound.
    fn shorten(
        &mut self,
        row: &Row,
        price: f64,
        fixes: &[Fix],
        valuation: &Valuation,
        goal: Goal,
    ) -> (Vec<(usize, f64)>, Option<f64>) {
        let (mut list, mut bound, mut serves_start) = (Vec::new(), valuation.bound, false);
        let entries = row.entries().map(|(site, cost)| (Some(site), cost));
        for (site, cost) in entries.chain([(None, row.ceiling)]) {
            let lifted = bound + (cost - price).max(0.0);
            if serves_start && goal.is_met(lifted) {
                self.dropped = self.dropped.min(lifted);
                break;
            }
            let Some(site) = site.filter(|&site| self.fixes[site] != Fix::Open) else {
                return (list, Some(cost));
            };
            if self.fixes[site] == Fix::Free {
                list.push((site, cost));
                serves_start |= self.in_start[site];
            }
            if fixes[site] == Fix::Free {
                bound += valuation.penalties(site).1;
            }
        }
        (list, None)
    }

    fn add_zone(
        &mut self,
        list: &[(usize, f64)],
        ceiling: Option<f64>,
        known: &mut FxHashMap<Vec<usize>, usize>,
    ) {
        self.base += list
            .first()
            .map(|&(_, cost)| cost)
            .or(ceiling)
            .unwrap_or_default();
        let (mut earlier, mut set) = (None, Vec::new());
        for group in list.chunk_by(|a, b| a.1 == b.1) {
            let sites: Vec<usize> = group.iter().map(|&(site, _)| site).collect();
            set.extend(&sites);
            set.sort_unstable();
            let index = *known.entry(set.clone()).or_insert_with(|| {
                self.steps.push(Step {
                    earlier,
                    sites,
                    cost: 0.0,
                    is_last: false,
                });
                self.steps.len() - 1
            });
            match list.get(set.len()).map(|&(_, cost)| cost).or(ceiling) {
                Some(next) => self.steps[index].cost += next - group[0].1,
                None => self.steps[index].is_last = true,
            }
            earlier = Some(index);
        }
    }

    pub fn formulation(&self) -> Formulation {
        let mut model = Formulation::new(ObjectiveDirection::Minimisation, None);
        let open: Vec<Variable> = (self.fixes.iter().enumerate())
            .map(|(site, &fix)| {
                let kind = variable()
                    .integer()
                    .min(u8::from(fix == Fix::Open))
                    .max(u8::from(fix != Fix::Shut));
                model.variable(
                    Name::Site("open", site),
                    kind,
                    0.0,
                    f64::from(self.in_start[site]),
                )
            })
            .collect();
        model.variable(
            Name::Plain("base"),
            variable().min(1).max(1),
            self.base * self.scale,
            1.0,
        );
        model.require(
            Name::Plain("stations"),
            open.iter().sum::<Expression>().eq(self.to_open as f64),
        );
        let mut beyond: Vec<(Variable, bool)> = Vec::new();
        for step in &self.steps {
            let earlier = step.earlier.map(|index| beyond[index]);
            let at_start = earlier.is_none_or(|(_, at_start)| at_start)
                && step.sites.iter().all(|&site| !self.in_start[site]);
            let kind = variable().min(0).max(u8::from(!step.is_last));
            let own = model.variable(
                Name::Plain("beyond"),
                kind,
                step.cost * self.scale,
                f64::from(at_start),
            );
            let reached = step
                .sites
                .iter()
                .map(|&site| open[site])
                .sum::<Expression>()
                + own;
            let constraint = match earlier {
                Some((earlier, _)) => reached.geq(earlier),
                None => reached.geq(1),
            };
            model.require(Name::Plain("step"), constraint);
            beyond.push((own, at_start));
        }
        model
    }

    /// The better of `best` and HiGHS's choice, and the bound that HiGHS's work supports.
    pub fn conclude(
        &self,
        table: &Table,
        findings: &Findings,
        best: Choice,
        goal: Goal,
    ) -> (Choice, f64) {
        let found = findings
            .sites
            .as_deref()
            .map(|sites| table.price(stations(sites)));
        let best = found.into_iter().fold(best, Choice::or_better);
        let inside = match findings.proves(best.cost * self.scale) {
            true => best.cost,
            false => findings.bound.map_or(0.0, |bound| bound / self.scale),
        };
        let bound = goal.rounded(inside.min(self.dropped)).min(best.cost);
        (best, bound)
    }
}
