//! What a `plan` has to keep, how hard `refine` searches, and what `sweep` runs through.

use std::ops::RangeInclusive;

use super::section::{Value, section};

section! {
    /// The `[plan]` table.
    PlanSettings, "plan" {
        /// The most to spend on building [default: whatever gives the lowest yearly cost]
        budget: Option<f64> = None, "MONEY", 0.0..=1e12;
        /// The longest that a taxi may wait for a terminal, on average
        max_wait_min: Option<f64> = None, "MINUTES", 0.1..=1440.0;
    }
}

section! {
    /// The `[refine]` table.
    RefineSettings, "refine" {
        /// In compare, add a third layout, improved by simulation
        refine: bool = false, "";
        /// Simulations that the search may run [default: as many as take about ten seconds of
        /// one core; for refine, as many as fit in --time-limit if that is given]
        simulations: Option<u32> = None, "N", 1.0..=1e9;
    }
}

section! {
    /// The `[sweep]` table.
    SweepSettings, "sweep" {
        /// Budgets of new terminals, as 10,20,40 or FROM:TO:STEP [default: ten, up to twice --terminals]
        budgets: Option<Series> = None, "LIST", 1.0..=100_000.0;
        /// Fleet sizes, all facing the same requests [default: --taxis]
        fleet_sizes: Option<Series> = None, "LIST", 1.0..=50_000.0;
        /// Close radii, in km [default: --close-km]
        close_radii: Option<Series> = None, "LIST", 0.0..=1e9;
        /// Far radii, in km [default: --far-km]
        far_radii: Option<Series> = None, "LIST", 0.0..=1e9;
        /// Find the smallest budget that serves this share of requests
        target_served: Option<f64> = None, "SHARE", 0.0..=1.0;
        /// Find the smallest budget that loses at most this many hours a day
        target_lost_hours: Option<f64> = None, "HOURS", 0.0..=1e9;
    }
}

/// Distinct numbers in rising order, written as `10,20,40` or `10:100:10`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Series(pub Vec<f64>);

impl Series {
    const LONGEST: usize = 200;

    fn read(text: &str) -> Option<Vec<f64>> {
        let mut values = Vec::new();
        for item in text.replace("..", ":").split(',') {
            let parts: Vec<f64> = item
                .split(':')
                .map(|part| part.trim().parse().ok())
                .collect::<Option<_>>()?;
            let (from, to, step) = match parts[..] {
                [value] => (value, value, 1.0),
                [from, to] => (from, to, 1.0),
                [from, to, step] => (from, to, step),
                _ => return None,
            };
            let steps = ((to - from) / step + 1e-9).floor();
            if !(step > 0.0 && (0.0..Self::LONGEST as f64).contains(&steps)) {
                return None;
            }
            values.extend(
                (0..=steps as u32)
                    .map(|index| ((from + f64::from(index) * step) * 1e9).round() / 1e9),
            );
        }
        values.sort_by(f64::total_cmp);
        values.dedup();
        Some(values)
    }
}

impl Value for Series {
    fn parse(text: &str, range: Option<RangeInclusive<f64>>) -> Result<Self, String> {
        let range = range.unwrap_or(f64::MIN..=f64::MAX);
        let usable = |values: &Vec<f64>| {
            values.len() <= Self::LONGEST && values.iter().all(|value| range.contains(value))
        };
        Self::read(text).filter(usable).map(Self).ok_or_else(|| {
            let (least, most) = range.clone().into_inner();
            format!(
                "up to {} numbers from {least} to {most}, such as 10,20,40 or 10:100:10",
                Self::LONGEST
            )
        })
    }

    fn to_toml(&self) -> Option<toml::Value> {
        Some(
            self.0
                .iter()
                .map(f64::to_string)
                .collect::<Vec<_>>()
                .join(",")
                .into(),
        )
    }
}
