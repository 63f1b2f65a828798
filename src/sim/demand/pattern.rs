//! What the simulator asks of any description of demand.

use rand::RngExt;
use rand_distr::Exp1;

use crate::sim::random::Random;
use crate::study::Seconds;

pub(in crate::sim) trait Pattern: Send + Sync {
    /// The requests a day that the files imply, if they imply any.
    fn daily_trips(&self) -> Option<f64>;

    /// The days after which a replayed file starts again.
    fn replayed_days(&self) -> Option<i32> {
        None
    }

    /// Visits (origin, destination, weight), with weights in proportion to the requests.
    fn for_each_pair(&self, visit: &mut dyn FnMut(u32, u32, f64));

    /// For each zone and hour of the day or the week, a weight in proportion to the requests that start there and then.
    fn starts(&self, zones: usize) -> Vec<Vec<f64>>;

    /// The same for the requests that start then and end there.
    fn ends(&self, zones: usize) -> Vec<Vec<f64>>;

    /// Emits (second of the hour, origin, destination) for one hour's trips. `hour` counts from
    /// midnight of the first day and is negative in the warm-up. `scale` multiplies
    /// [`Pattern::daily_trips`], or is itself the daily total where there is none.
    fn draw_hour(
        &self,
        hour: i32,
        scale: f64,
        random: &mut Random,
        emit: &mut dyn FnMut(Seconds, u32, u32),
    );
}

/// Turns the weights of [`Pattern::starts`] or [`Pattern::ends`] into shares of a mean day's requests.
pub(in crate::sim) fn shares(mut weights: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let total = weights.iter().flatten().sum::<f64>() / (weights[0].len() / 24) as f64;
    weights
        .iter_mut()
        .flatten()
        .for_each(|share| *share /= total);
    weights
}

/// One hour of a Poisson process.
pub(super) fn arrivals(
    per_hour: f64,
    random: &mut Random,
    mut arrive: impl FnMut(Seconds, &mut Random),
) {
    let mut share_of_hour = random.sample::<f64, _>(Exp1) / per_hour;
    while share_of_hour < 1.0 {
        arrive(Seconds((share_of_hour * 3600.0) as i32), random);
        share_of_hour += random.sample::<f64, _>(Exp1) / per_hour;
    }
}
