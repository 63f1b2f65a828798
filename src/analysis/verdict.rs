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
        let mut field: Vec<usize> = (0..layouts.len())
            .filter(|&index| {
                layouts[..index]
                    .iter()
                    .all(|earlier| earlier.layout != layouts[index].layout)
            })
            .collect();
        field.sort_by(|&a, &b| {
            layouts[b]
                .mean(&SERVED)
                .total_cmp(&layouts[a].mean(&SERVED))
        });
        let verdict = |basis, leader: usize, rival: usize| Self {
            basis,
            leader,
            rival,
            served: layouts[leader].minus(layouts[rival], &SERVED),
            lost_hours: layouts[leader].minus(layouts[rival], &LOST_HOURS),
        };
        let [first, second, ..] = field[..] else {
            return verdict(Basis::SameLayout, 0, layouts.len().min(2) - 1);
        };
        if layouts[first].replications() < 2 {
            return verdict(Basis::NoInterval, first, second);
        }
        field.retain(|&other| !layouts[first].minus(layouts[other], &SERVED).is_positive());
        if field.len() == 1 {
            return verdict(Basis::TripsServed, first, second);
        }
        field.sort_by(|&a, &b| {
            layouts[a]
                .mean(&LOST_HOURS)
                .total_cmp(&layouts[b].mean(&LOST_HOURS))
        });
        let leader = field[0];
        let unbeaten = field[1..].iter().find(|&&other| {
            !layouts[leader]
                .minus(layouts[other], &LOST_HOURS)
                .is_negative()
                || layouts[leader].minus(layouts[other], &SERVED).is_negative()
        });
        match unbeaten {
            // Where nothing else tells two layouts apart, the cheaper one leads.
            Some(&rival) if layouts[rival].layout.total() < layouts[leader].layout.total() => {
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
