//! The peak that a month is billed on, from the peaks of any number of days.

use statrs::distribution::{ContinuousCDF, Normal};

use crate::sim::{Setup, Station, Tally};

pub(crate) const MONTH_DAYS: usize = 30;

/// The mean peak of a month of days like these. From a month of them or more it has no bias.
/// Fewer are carried on as a normal distribution would go, up to the `most` that a meter can read.
pub(crate) fn monthly(mut daily: Vec<f64>, most: f64) -> f64 {
    daily.sort_unstable_by(|a, b| b.total_cmp(a));
    let (days, highest) = (daily.len(), daily.first().copied().unwrap_or(0.0));
    match days {
        0 | 1 => highest,
        MONTH_DAYS.. => highest_of(&daily, MONTH_DAYS),
        _ => {
            let (rise, half) = (
                highest - highest_of(&daily, days / 2),
                normal_highest(days / 2),
            );
            let further =
                (normal_highest(MONTH_DAYS) - normal_highest(days)) / (normal_highest(days) - half);
            (highest + rise * further).min(most).max(highest)
        }
    }
}

/// The mean, over every choice of `count` of the values, of the highest. They are in falling order.
fn highest_of(values: &[f64], count: usize) -> f64 {
    let (mut chance, mut mean) = (count as f64 / values.len() as f64, 0.0);
    for (value, left) in values.iter().zip((count..=values.len()).rev()) {
        mean += chance * value;
        chance *= (left - count) as f64 / (left - 1).max(1) as f64;
    }
    mean
}

/// The mean highest of so many draws from the standard normal distribution, by Blom's formula.
fn normal_highest(draws: usize) -> f64 {
    Normal::standard().inverse_cdf((draws as f64 - 0.375) / (draws as f64 + 0.25))
}

/// The sum of the monthly peaks of the meters that pay a demand charge, from the days of some runs.
pub(super) fn billed_kw(runs: &[Tally], stations: &[Station], setup: &Setup) -> f64 {
    let of_site = |(meter, stations): (usize, &[Station])| {
        let kw = |own: &Station| {
            f64::from(own.group.terminals) * own.outlet.kw
                / setup.chargers[own.group.charger].efficiency
        };
        let days = runs.iter().flat_map(|run| &run.loads[meter].daily_peaks);
        monthly(days.copied().collect(), stations.iter().map(kw).sum())
    };
    let depot = setup.depot.map_or(0.0, |_| {
        let days = runs.iter().flat_map(|run| &run.home_load.daily_peaks);
        let cars = (setup.home_share * f64::from(setup.taxis)).round();
        monthly(
            days.copied().collect(),
            cars * setup.home_kw / setup.home_efficiency,
        )
    });
    let sites = stations.chunk_by(|a, b| a.meter == b.meter).enumerate();
    depot + sites.map(of_site).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// The highest of 30 uniform draws has a mean of 30/31.
    #[test]
    fn any_number_of_days_gives_about_the_peak_of_a_month() {
        let random = &mut rand_pcg::Pcg64Mcg::seed_from_u64(1);
        for (days, tolerance) in [
            (30, 0.005),
            (45, 0.005),
            (400, 0.005),
            (14, 0.03),
            (7, 0.06),
        ] {
            let once = |_| monthly((0..days).map(|_| random.random()).collect(), 1.0);
            let mean = (0..2000).map(once).sum::<f64>() / 2000.0;
            assert!(
                (mean - 30.0 / 31.0).abs() < tolerance,
                "{days} days: {mean}"
            );
        }
    }
}
