//! Means over replications, with Student's 95% intervals.

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

/// A mean over replications.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// The half-width of its 95% confidence interval, or `None` after one replication.
    pub ci95: Option<f64>,
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Of the values' distances from their mean.
pub(crate) fn sum_of_squares(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| (value - mean).powi(2)).sum()
}

impl Estimate {
    pub(crate) fn of(samples: impl IntoIterator<Item = f64>) -> Self {
        Self::at_risk(samples, 0.05)
    }

    /// With an interval that misses the truth with a chance of `risk`.
    pub(crate) fn at_risk(samples: impl IntoIterator<Item = f64>, risk: f64) -> Self {
        let samples: Vec<f64> = samples.into_iter().collect();
        let count = samples.len() as f64;
        let mean = samples.iter().sum::<f64>() / count;
        let ci95 = StudentsT::new(0.0, 1.0, count - 1.0).ok().map(|student| {
            let variance = sum_of_squares(&samples) / (count - 1.0);
            student.inverse_cdf(1.0 - risk / 2.0) * (variance / count).sqrt()
        });
        Self { mean, ci95 }
    }

    /// Whether the whole interval lies above zero, by more than rounding could explain.
    pub(crate) fn is_positive(self) -> bool {
        self.ci95.is_some_and(|half| self.mean - half > 1e-9)
    }

    pub(crate) fn is_negative(self) -> bool {
        self.scaled(-1.0).is_positive()
    }

    /// Whether the whole interval lies within `margin` of zero.
    pub(crate) fn is_within(self, margin: f64) -> bool {
        matches!(self.ci95, Some(half) if self.mean.abs() + half <= margin)
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        let mean = self.mean * factor;
        let ci95 = self.ci95.map(|half| half * factor.abs());
        Self { mean, ci95 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interval_matches_the_table_of_t() {
        // The standard error of 1..=5 is sqrt(0.5), and t(0.975, 4) is 2.7764.
        let estimate = Estimate::of([1.0, 2.0, 3.0, 4.0, 5.0]);
        assert_eq!(estimate.mean, 3.0);
        assert!((estimate.ci95.unwrap() - 2.7764 * 0.5f64.sqrt()).abs() < 1e-4);
        assert!(estimate.is_positive());
        assert!(!Estimate::of([-1.0, 2.0, 3.0]).is_positive());
    }

    #[test]
    fn one_replication_has_no_interval_and_proves_nothing() {
        let estimate = Estimate::of([1000.0]);
        assert_eq!(estimate.ci95, None);
        assert!(!estimate.is_positive());
    }
}
