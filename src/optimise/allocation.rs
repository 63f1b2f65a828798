//! Which layouts to run next: those whose runs are most likely to change the choice for the
//! better. This is the knowledge gradient, taken over one rival at a time.

use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use super::calibration::Belief;

/// The runs over which the worth of running a layout is judged.
const HORIZON: f64 = 6.0;

/// The expected gain from switching to a rival that is behind by `gap`, once a change with the
/// standard deviation `spread` has been seen.
fn expected_gain(gap: f64, spread: f64) -> f64 {
    let (normal, z) = (Normal::standard(), gap.abs() / spread.max(1e-12));
    spread * (normal.pdf(z) - z * normal.cdf(-z))
}

impl Belief {
    /// The most that knowing one of the rivals exactly is expected to gain on the leader.
    pub fn regret(&self, leader: usize, rivals: &[usize]) -> f64 {
        let gain = |&rival: &usize| {
            let of = |a: usize, b: usize| self.covariances[a][b];
            let variance = of(rival, rival) + of(leader, leader) - 2.0 * of(rival, leader);
            let gap = self.means[rival] - self.means[leader];
            expected_gain(gap, variance.max(0.0).sqrt())
        };
        rivals.iter().map(gain).fold(0.0, f64::max)
    }

    /// Takes account of a run that is to come. It narrows the belief whatever its result.
    pub fn expect_run(&mut self, layout: usize) {
        let shared = self.covariances[layout].clone();
        let variance = shared[layout] + self.noises[layout];
        for (row, own) in self.covariances.iter_mut().zip(&shared) {
            for (entry, other) in row.iter_mut().zip(&shared) {
                *entry -= own * other / variance;
            }
        }
    }

    /// One run seldom changes a choice, so each is judged by what a round or two of its like would show.
    pub fn most_informative(&self, leader: usize, rivals: &[usize], runnable: &[usize]) -> usize {
        let value = |&layout: &usize| {
            let shared = &self.covariances[layout];
            let spread = (shared[layout].max(0.0) + self.noises[layout] / HORIZON).sqrt();
            let gain = |&rival: &usize| {
                let gap = self.means[rival] - self.means[leader];
                expected_gain(gap, (shared[rival] - shared[leader]).abs() / spread)
            };
            (rivals.iter().map(gain).sum::<f64>(), layout)
        };
        let values = runnable.iter().map(value);
        let best = values.max_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(leader, |(_, layout)| layout)
    }
}
