//! Selecting among layouts by paired tests on their yearly costs, and when to look again.

use serde::{Deserialize, Serialize};

use super::statistics::Estimate;
use crate::error::Result;

/// The chance of a false winner, over all the looks together.
const RISK: f64 = 0.05;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Standing {
    Undecided,
    AsGood,
    Better,
}

impl Standing {
    /// `saving` is the rival's yearly cost less the leader's.
    pub fn of(saving: Estimate, margin: f64) -> Self {
        if saving.is_positive() && saving.mean > margin {
            Self::Better
        } else if saving.is_within(margin) {
            Self::AsGood
        } else {
            Self::Undecided
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Undecided => "undecided",
            Self::AsGood => "as-good",
            Self::Better => "better",
        }
    }
}

/// One layout's yearly cost in each replication so far.
#[derive(Debug, Clone)]
pub(crate) struct Contender {
    pub yearly: Vec<f64>,
    pub building: f64,
    pub margin: f64,
    pub is_overloaded: bool,
    /// Whether it was chosen on other runs, and so stays the choice until it is clearly beaten.
    pub is_incumbent: bool,
}

impl Contender {
    /// The yearly cost of `rival` less its own, on the replications that both have. The interval
    /// allows for `looks` looks, each of which takes an equal part of the risk.
    pub fn saving(&self, rival: &Self, looks: u32) -> Estimate {
        let pairs = rival.yearly.iter().zip(&self.yearly);
        let savings = pairs.map(|(rival, own)| rival - own);
        Estimate::at_risk(savings, RISK / f64::from(looks))
    }
}

/// Contenders go by their positions.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Decision {
    pub choice: usize,
    /// `None` where there is only one layout.
    pub rival: Option<usize>,
    pub standing: Standing,
    pub margin: f64,
}

/// Decides, and while that is undecided doubles the replications of the layouts concerned, for up
/// to `looks` looks in all. `more` brings the given contenders up to a number of replications.
pub(crate) fn decide(
    contenders: &mut [Contender],
    looks: u32,
    mut more: impl FnMut(&mut [Contender], &[usize], usize) -> Result<()>,
) -> Result<Decision> {
    let mut replications = contenders[0].yearly.len();
    for _ in 1..looks {
        let (decision, open) = look(contenders, looks);
        if decision.standing != Standing::Undecided {
            return Ok(decision);
        }
        replications *= 2;
        more(contenders, &open, replications)?;
    }
    Ok(look(contenders, looks).0)
}

/// The decision so far, and the contenders that more replications would help to tell apart.
fn look(contenders: &[Contender], looks: u32) -> (Decision, Vec<usize>) {
    let saving = |own: usize, rival: usize| contenders[own].saving(&contenders[rival], looks);
    let can_sustain = |index: usize| !contenders[index].is_overloaded;
    let leader = (1..contenders.len()).fold(0, |best, other| {
        let saving = saving(other, best);
        let is_cheaper =
            saving.is_positive() || (saving.mean > 0.0 && !contenders[best].is_incumbent);
        let is_better = (can_sustain(other), is_cheaper) > (can_sustain(best), false);
        if is_better { other } else { best }
    });
    let (margin, is_incumbent) = (contenders[leader].margin, contenders[leader].is_incumbent);
    let mut rivals = Vec::from_iter((0..contenders.len()).filter(|&other| other != leader));
    if rivals.iter().any(|&other| can_sustain(other)) {
        rivals.retain(|&other| can_sustain(other));
    }
    let standing = |rival: usize| Standing::of(saving(leader, rival), margin);
    let lead = |rival: usize| saving(leader, rival).mean;
    rivals.sort_by(|&a, &b| (standing(a).cmp(&standing(b))).then(lead(a).total_cmp(&lead(b))));
    let is_undecided = |&rival: &usize| standing(rival) == Standing::Undecided;
    let undecided = rivals.iter().copied().filter(is_undecided);
    let (open, closest) = (undecided.chain([leader]).collect(), rivals.first().copied());
    let mut decision = Decision {
        choice: leader,
        rival: closest,
        standing: closest.map_or(Standing::AsGood, standing),
        margin,
    };
    let building = |index: usize| contenders[index].building;
    rivals.retain(|&rival| standing(rival) == Standing::AsGood);
    rivals.retain(|&rival| can_sustain(rival) == can_sustain(leader));
    rivals.sort_by(|&a, &b| building(a).total_cmp(&building(b)));
    let may_yield = decision.standing == Standing::AsGood && !is_incumbent;
    if may_yield && !rivals.is_empty() && building(rivals[0]) < building(leader) {
        (decision.choice, decision.rival) = (rivals[0], Some(leader));
    }
    (decision, open)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;
    use rand_pcg::Pcg64Mcg;

    use super::*;

    const TRIALS: u64 = 1000;

    fn contender(yearly: Vec<f64>, building: f64, is_overloaded: bool) -> Contender {
        Contender {
            yearly,
            building,
            margin: 1.0,
            is_overloaded,
            is_incumbent: false,
        }
    }

    /// Layouts with known true costs, a margin of 1, and noise of which half is common to all.
    fn decisions(truths: &[f64], noise: f64) -> Vec<Decision> {
        let trial = |seed| {
            let draw = |stream: u64, run: usize| {
                let mut random = Pcg64Mcg::seed_from_u64(seed << 32 | stream << 16 | run as u64);
                noise * random.sample::<f64, _>(StandardNormal)
            };
            let cost = |index: usize, run| truths[index] + draw(9, run) + draw(index as u64, run);
            let costs = |index, runs: usize| (0..runs).map(|run| cost(index, run)).collect();
            let first = |index| contender(costs(index, 20), 0.0, false);
            let mut contenders: Vec<_> = (0..truths.len()).map(first).collect();
            let more = |contenders: &mut [Contender], open: &[usize], runs| {
                for &index in open {
                    contenders[index].yearly = costs(index, runs);
                }
                Ok(())
            };
            decide(&mut contenders, 4, more).unwrap()
        };
        (0..TRIALS).map(trial).collect()
    }

    fn share(decisions: &[Decision], standing: Standing) -> f64 {
        let standings = decisions.iter().map(|decision| decision.standing);
        standings.filter(|&found| found == standing).count() as f64 / TRIALS as f64
    }

    #[test]
    fn looking_again_and_again_names_a_false_winner_at_most_one_time_in_twenty() {
        for truths in [&[0.0, 0.0][..], &[0.0, 0.0, 0.0]] {
            for noise in [2.0, 8.0, 100.0] {
                let false_winners = share(&decisions(truths, noise), Standing::Better);
                assert!(false_winners <= 0.05, "{false_winners} at noise {noise}");
            }
        }
    }

    #[test]
    fn a_difference_of_twice_the_margin_is_never_as_good_and_is_found() {
        for (noise, found) in [(0.5, 1.0), (2.0, 0.99), (4.0, 0.9)] {
            let decisions = decisions(&[2.0, 0.0], noise);
            assert_eq!(share(&decisions, Standing::AsGood), 0.0);
            let better = share(&decisions, Standing::Better);
            assert!(better >= found, "noise {noise}");
        }
        // Noise this large leaves the question open, rather than answered by chance.
        assert!(share(&decisions(&[2.0, 0.0], 30.0), Standing::Undecided) > 0.8);
    }

    #[test]
    fn of_two_as_good_the_cheaper_to_build_is_chosen_and_an_overloaded_one_is_not() {
        let contenders = [
            contender(vec![5.0; 3], 1.0, true),
            contender(vec![10.0; 3], 9.0, false),
            contender(vec![10.5; 3], 8.0, false),
            contender(vec![12.0; 3], 7.0, false),
        ];
        let (decision, _) = look(&contenders, 1);
        assert_eq!((decision.choice, decision.rival), (2, Some(1)));
        assert_eq!(decision.standing, Standing::AsGood);
    }
}
