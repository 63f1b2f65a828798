//! Thinning a field of layouts in heats, on common random numbers.

use std::ops::Range;

use crate::error::Result;
use crate::evaluate::score::Score;
use crate::study::Layout;

/// The replications that the field has run after a heat, and how many go on from it.
pub(in crate::evaluate) type Heat = (u64, usize);

/// The layouts that are left with their positions in `field`, best first, or `None` if `simulate`
/// declined a heat. `seeds` names the runners that go on whatever their worth.
pub(in crate::evaluate) fn run_heats(
    field: &[&Layout],
    heats: &[Heat],
    worth: impl Fn(&Score) -> f64,
    seeds: impl Fn(&[(usize, Score)]) -> Vec<usize>,
    mut simulate: impl FnMut(&[&Layout], Range<u64>) -> Result<Option<Vec<Score>>>,
) -> Result<Option<Vec<(usize, Score)>>> {
    let (mut left, mut before): (Vec<usize>, _) = ((0..field.len()).collect(), 0);
    let mut runners: Vec<(usize, Score)> = Vec::new();
    for &(replications, survivors) in heats {
        let layouts: Vec<&Layout> = left.iter().map(|&position| field[position]).collect();
        let Some(scores) = simulate(&layouts, before..replications)? else {
            return Ok(None);
        };
        if before == 0 {
            runners = scores.into_iter().enumerate().collect();
        } else {
            runners
                .iter_mut()
                .zip(scores)
                .for_each(|((_, score), more)| score.runs.extend(more.runs));
        }
        runners.sort_by(|(_, a), (_, b)| worth(b).total_cmp(&worth(a)));
        let seeds = seeds(&runners);
        let mut places = survivors.saturating_sub(
            runners
                .iter()
                .filter(|runner| seeds.contains(&runner.0))
                .count(),
        );
        runners.retain(|runner| {
            seeds.contains(&runner.0) || places.checked_sub(1).map(|left| places = left).is_some()
        });
        (left, before) = (
            runners.iter().map(|runner| runner.0).collect(),
            replications,
        );
    }
    Ok(Some(runners))
}
