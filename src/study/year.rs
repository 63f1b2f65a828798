//! The parts of a year: the days of the week, the seasons, and the price of electricity in each.

use std::array::from_fn;

use super::QUARTERS;

pub(crate) const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
pub(crate) const DAYS_A_YEAR: f64 = 365.0;
const MONTH_DAYS: [f64; 12] = [31., 28., 31., 30., 31., 30., 31., 31., 30., 31., 30., 31.];

/// The day of the week, from 0 for Monday, of a day counted from 1970.
pub(crate) fn weekday(day: i32) -> usize {
    (day + 3).rem_euclid(7) as usize
}

/// Some months, and how they differ from the study's own figures.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Season {
    /// `None` for a year with no seasons.
    pub name: Option<String>,
    /// From 0 for January.
    pub months: Vec<usize>,
    pub demand_factor: f64,
    pub consumption_factor: f64,
    /// Heating or cooling, on top of the standing load of the whole year.
    pub aux_kw: f64,
}

impl Season {
    pub fn whole_year() -> Self {
        Self {
            name: None,
            months: (0..12).collect(),
            demand_factor: 1.0,
            consumption_factor: 1.0,
            aux_kw: 0.0,
        }
    }

    /// Its share of the year's days.
    pub fn weight(&self) -> f64 {
        self.months
            .iter()
            .map(|&month| MONTH_DAYS[month])
            .sum::<f64>()
            / DAYS_A_YEAR
    }
}

/// The price of a kWh in each quarter of an hour of one day.
pub(crate) type DayPrices = [f64; QUARTERS];

/// One day's prices for each month and each day of the week.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Tariff(pub Vec<[DayPrices; 7]>);

impl Tariff {
    /// The mean prices over a season's months and some days of the week. A fleet's load is the same
    /// on all of those, so they give the same bill as the days one by one.
    pub fn mean(&self, season: &Season, weekdays: std::ops::Range<usize>) -> DayPrices {
        let days = season.weight() * DAYS_A_YEAR * weekdays.len() as f64;
        let first = self.0[season.months[0]][weekdays.start];
        // Differences from the first day leave a tariff that never changes exactly as it is.
        from_fn(|quarter| {
            let of_month = |&month: &usize| {
                let prices = self.0[month][weekdays.clone()].iter();
                let changes = prices.map(|day| day[quarter] - first[quarter]);
                MONTH_DAYS[month] * changes.sum::<f64>()
            };
            first[quarter] + season.months.iter().map(of_month).sum::<f64>() / days
        })
    }
}
