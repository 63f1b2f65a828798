//! Which layout wins: by trips served, then by lost hours, and never within noise.

use crate::evaluate::metrics::{LOST_HOURS, SERVED};
use crate::evaluate::{Estimate, Evaluation};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Basis {
    TripsServed,
    LostHours,
    Tie,
    /// Every entry is the same layout.
    SameLayout,
    /// One replication gives no interval.
    NoInterval,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Verdict {
    pub basis: Basis,
    /// The winner, or where there is none, the layout that leads within noise.
    pub leader: usize,
    /// The layout that came closest to it.
    pub rival: usize,
    /// The leader less the rival.
    pub served: Estimate,
    pub lost_hours: Estimate,
}

impl Basis {
    pub fn name(self) -> &'static str {
        match self {
            Self::TripsServed => "served",
            Self::LostHours => "lost_hours",
            Self::Tie => "tie",
            Self::SameLayout => "same_layout",
            Self::NoInterval => "one_replication",
        }
    }
}

impl Verdict {
    /// A winner has to beat every other layout. An entry that repeats an earlier layout is no rival to it.
    pub fn of(layouts: &[&Evaluation]) -> Self {
        let mean = |entry: usize, metric| layouts[entry].mean(metric);
        let lead =
            |entry: usize, other: usize, metric| layouts[entry].minus(layouts[other], metric);
        let layout = |entry: usize| &layouts[entry].layout;
        let is_new = |&entry: &usize| (0..entry).all(|earlier| layout(earlier) != layout(entry));
        let mut field = Vec::from_iter((0..layouts.len()).filter(is_new));
        field.sort_by(|&a, &b| mean(b, &SERVED).total_cmp(&mean(a, &SERVED)));
        let verdict = |basis, leader: usize, rival: usize| Self {
            basis,
            leader,
            rival,
            served: lead(leader, rival, &SERVED),
            lost_hours: lead(leader, rival, &LOST_HOURS),
        };
        let [first, second, ..] = field[..] else {
            return verdict(Basis::SameLayout, 0, layouts.len().min(2) - 1);
        };
        if layouts[first].replications() < 2 {
            return verdict(Basis::NoInterval, first, second);
        }
        field.retain(|&other| !lead(first, other, &SERVED).is_positive());
        if field.len() == 1 {
            return verdict(Basis::TripsServed, first, second);
        }
        field.sort_by(|&a, &b| mean(a, &LOST_HOURS).total_cmp(&mean(b, &LOST_HOURS)));
        let leader = field[0];
        let unbeaten = field[1..].iter().find(|&&other| {
            !lead(leader, other, &LOST_HOURS).is_negative()
                || lead(leader, other, &SERVED).is_negative()
        });
        match unbeaten {
            // Where nothing else tells two layouts apart, the cheaper one leads.
            Some(&rival) if layout(rival).total() < layout(leader).total() => {
                verdict(Basis::Tie, rival, leader)
            }
            Some(&rival) => verdict(Basis::Tie, leader, rival),
            None => verdict(Basis::LostHours, leader, field[1]),
        }
    }

    pub fn winner(&self) -> Option<usize> {
        matches!(self.basis, Basis::TripsServed | Basis::LostHours).then_some(self.leader)
    }
}
