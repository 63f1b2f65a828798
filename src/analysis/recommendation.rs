//! Which of some layouts to build: the one with the lowest yearly cost that keeps the limits.

use rayon::prelude::*;

use crate::control::Control;
use crate::error::Result;
use crate::evaluate::metrics::{Run, YEARLY_COST};
use crate::evaluate::selection::{self, Contender, Decision, Standing};
use crate::evaluate::{Estimate, Evaluation};
use crate::optimise::{Breach, Problem, effort};
use crate::scenario::Scenario;
use crate::siting::Placed;

/// The most looks at an undecided pair.
const LOOKS: u32 = 4;

/// A named layout on the reported replications.
#[derive(Clone)]
pub(crate) struct Entry {
    pub name: String,
    pub evaluation: Evaluation,
    /// The solve that made it, if a model did.
    pub placed: Option<Placed>,
    pub breach: Option<Breach>,
}

impl Entry {
    /// Whether it may be recommended. An overloaded layout may be, where all are.
    pub fn is_allowed(&self) -> bool {
        matches!(self.breach, None | Some(Breach::Overloaded))
    }
}

/// Adds a layout, with a number after its name if that is taken.
pub(super) fn enter(
    entries: &mut Vec<Entry>,
    name: &str,
    evaluation: Evaluation,
    problem: &Problem,
) {
    let names = || entries.iter().map(|entry| &entry.name);
    let (mut free, mut number) = (name.to_owned(), 1);
    while names().any(|taken| taken.eq_ignore_ascii_case(&free)) {
        number += 1;
        free = format!("{name}-{number}");
    }
    entries.push(Entry {
        name: free,
        breach: problem.breach(&evaluation),
        placed: None,
        evaluation,
    });
}

/// An entry's yearly cost less the recommended layout's, on all the replications that both had.
#[derive(Clone, Copy)]
pub(crate) struct Saving {
    pub amount: Estimate,
    pub replications: usize,
}

pub(crate) struct Recommendation {
    pub entries: Vec<Entry>,
    /// Its positions are those of the entries.
    pub decision: Decision,
    /// One for each entry.
    pub savings: Vec<Saving>,
    /// How many looks their intervals allow for.
    pub looks: u32,
    /// The values of an hour between which no other layout would be chosen instead.
    pub hour_values: (f64, Option<f64>),
    /// Whether the first entry was searched for at the user's prices, on other runs. It then stays
    /// the choice unless it is clearly beaten.
    pub is_plan: bool,
}

impl Recommendation {
    /// Runs further replications while the choice is undecided.
    pub(super) fn among(
        entries: Vec<Entry>,
        is_plan: bool,
        scenario: &Scenario,
        control: &Control,
    ) -> Result<Self> {
        let layout = |entry: usize| &entries[entry].evaluation.layout;
        let earlier = |entry: usize| (0..entry).find(|&other| layout(other) == layout(entry));
        let is_contender = |&entry: &usize| earlier(entry).is_none() && entries[entry].is_allowed();
        let mut field = Vec::from_iter((0..entries.len()).filter(is_contender));
        field.extend(field.is_empty().then_some(0));
        let mut records = Vec::from_iter(entries.iter().map(|entry| entry.evaluation.clone()));
        let contender = |entry: usize, record: &Evaluation| Contender {
            yearly: record.values(&YEARLY_COST).collect(),
            building: record.cost,
            margin: entries[entry].evaluation.margin(),
            is_overloaded: record.is_overloaded(),
            is_incumbent: is_plan && entry == 0,
        };

        let serves_nobody = records.iter().all(Evaluation::serves_nobody);
        let work = |record: &Evaluation| record.work() * record.replications() as f64;
        let most_work = records.iter().map(work).fold(0.0, f64::max);
        let effort = match is_plan {
            true => effort::UNDECIDED_PLAN,
            false => effort::UNDECIDED,
        };
        let looks = match scenario.simulation.replications.0.is_some() || serves_nobody {
            true => 1,
            false => (effort.runs(most_work).ilog2() + 1).min(LOOKS),
        };
        let control = &control.within("too close to call yet");
        let first_look = |&entry: &usize| contender(entry, &records[entry]);
        let mut contenders = Vec::from_iter(field.iter().map(first_look));
        let mut decision = selection::decide(&mut contenders, looks, |contenders, open, count| {
            let is_open = |entry: usize| open.iter().any(|&place| field[place] == entry);
            let all = records.par_iter_mut().enumerate();
            let concerned = all.filter(|&(entry, _)| is_open(entry));
            concerned.try_for_each(|(_, record)| record.extend(count, control))?;
            for &place in open {
                contenders[place] = contender(field[place], &records[field[place]]);
            }
            Ok(())
        })?;
        decision.choice = field[decision.choice];
        decision.rival = decision.rival.map(|place| field[place]);
        if serves_nobody {
            decision.standing = Standing::Undecided;
        }

        let chosen = &records[decision.choice];
        let saving = |entry: usize| {
            let record = &records[earlier(entry).unwrap_or(entry)];
            Saving {
                amount: contender(decision.choice, chosen).saving(&contender(entry, record), looks),
                replications: record.replications().min(chosen.replications()),
            }
        };
        let rivals = field.iter().map(|&entry| &records[entry]);
        Ok(Self {
            savings: (0..entries.len()).map(saving).collect(),
            hour_values: hour_values(chosen, rivals, &decision),
            entries,
            decision,
            looks,
            is_plan,
        })
    }

    pub fn chosen(&self) -> &Entry {
        &self.entries[self.decision.choice]
    }

    pub fn best(&self) -> &Evaluation {
        &self.chosen().evaluation
    }

    pub fn name(&self, entry: usize) -> &str {
        &self.entries[entry].name
    }

    pub fn evaluations(&self) -> impl Iterator<Item = &Evaluation> + Clone {
        self.entries.iter().map(|entry| &entry.evaluation)
    }

    pub fn named(&self) -> impl Iterator<Item = (&str, &Evaluation)> + Clone {
        let names = self.entries.iter().map(|entry| entry.name.as_str());
        names.zip(self.evaluations())
    }

    /// The solves of the entries that a model made.
    pub fn solves(&self) -> impl Iterator<Item = &Placed> {
        self.entries.iter().flat_map(|entry| &entry.placed)
    }
}

/// Each yearly cost is a straight line in the hour's value, so each rival sets one limit.
fn hour_values<'a>(
    own: &Evaluation,
    rivals: impl Iterator<Item = &'a Evaluation>,
    decision: &Decision,
) -> (f64, Option<f64>) {
    let (mut lowest, mut highest) = (0.0_f64, f64::INFINITY);
    for rival in rivals.filter(|rival| rival.is_overloaded() == own.is_overloaded()) {
        let more = |value: fn(&Run) -> f64| {
            let pairs = rival.runs().zip(own.runs());
            Estimate::of(pairs.map(|(rival, own)| value(&rival) - value(&own))).mean
        };
        // A layout that was chosen for being cheaper to build stays so while it is within the margin.
        let by_price = decision.standing == Standing::AsGood && own.cost < rival.cost;
        let slack = if by_price { decision.margin } else { 0.0 };
        let lead = (more(YEARLY_COST.value) + slack).max(0.0);
        let hours_saved = more(|run| run.yearly_hours());
        if hours_saved > 0.0 {
            lowest = lowest.max(own.prices.hour - lead / hours_saved);
        } else if hours_saved < 0.0 {
            highest = highest.min(own.prices.hour - lead / hours_saved);
        }
    }
    (lowest, highest.is_finite().then_some(highest))
}
