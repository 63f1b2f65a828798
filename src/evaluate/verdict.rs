//! Which layout wins: by trips served, then by lost hours, and never within noise.

use super::metrics::{LOST_HOURS, SERVED};
use super::score::Score;
use super::statistics::Estimate;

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
    pub fn of(scores: &[&Score]) -> Self {
        let mut field: Vec<usize> = (0..scores.len())
            .filter(|&index| {
                scores[..index]
                    .iter()
                    .all(|earlier| earlier.layout != scores[index].layout)
            })
            .collect();
        field.sort_by(|&a, &b| scores[b].mean(&SERVED).total_cmp(&scores[a].mean(&SERVED)));
        let verdict = |basis, leader: usize, rival: usize| Self {
            basis,
            leader,
            rival,
            served: scores[leader].minus(scores[rival], &SERVED),
            lost_hours: scores[leader].minus(scores[rival], &LOST_HOURS),
        };
        let [first, second, ..] = field[..] else {
            return verdict(Basis::SameLayout, 0, scores.len().min(2) - 1);
        };
        if scores[first].runs.len() < 2 {
            return verdict(Basis::NoInterval, first, second);
        }
        field.retain(|&other| !scores[first].minus(scores[other], &SERVED).is_positive());
        if field.len() == 1 {
            return verdict(Basis::TripsServed, first, second);
        }
        field.sort_by(|&a, &b| {
            scores[a]
                .mean(&LOST_HOURS)
                .total_cmp(&scores[b].mean(&LOST_HOURS))
        });
        let leader = field[0];
        let unbeaten = field[1..].iter().find(|&&other| {
            !scores[leader]
                .minus(scores[other], &LOST_HOURS)
                .is_negative()
                || scores[leader].minus(scores[other], &SERVED).is_negative()
        });
        match unbeaten {
            // Where nothing else tells two layouts apart, the cheaper one leads.
            Some(&rival) if scores[rival].layout.total() < scores[leader].layout.total() => {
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
