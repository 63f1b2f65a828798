//! What sites, electricity, drivers' time and trips are worth.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::section::{Value, section};
use crate::study::words::number;

section! {
    /// The `[money]` table.
    MoneySettings, "money" {
        /// Cost of opening a site that has no terminal yet, unless the sites file gives its cost
        site_cost: f64 = 0.0, "MONEY", 0.0..=1e9;
        /// Years over which the cost of building is spread
        life_years: f64 = 10.0, "YEARS", 0.1..=100.0;
        /// Yearly interest on the cost of building, as 0.06 for 6%
        discount_rate: f64 = 0.06, "SHARE", 0.0..=1.0;
        /// Worth of an hour that a taxi spends driving to a station, waiting or plugged in
        hour_value: f64 = 20.0, "MONEY", 0.0..=1e9;
        /// Worth of an hour of a driver's own time that charging takes after a shift [default: half of --hour-value]
        off_shift_value: Option<f64> = None, "MONEY", 0.0..=1e9;
        /// Worth of a request that is not served
        trip_value: f64 = 10.0, "MONEY", 0.0..=1e9;
        /// The price of a kWh through the day: hour, price, and optionally days, months
        tariff: Option<PathBuf> = None, "FILE";
        /// Monthly charge for each kW of a station's peak in that month
        demand_charge: f64 = 0.0, "MONEY", 0.0..=1e9;
        /// What to call the money; nothing is converted
        currency: Currency = Currency("euros".to_owned()), "LABEL";
        /// The least difference worth acting on: a share of the yearly cost of building and lost
        /// hours, or from 100 up an amount a year
        margin: Margin = Margin::Share(0.02), "SHARE";
    }
}

impl MoneySettings {
    pub fn off_shift_value(&self) -> f64 {
        self.off_shift_value.unwrap_or(self.hour_value / 2.0)
    }
}

/// A label for amounts of money.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Currency(pub String);

impl Currency {
    /// Such as `20,000 euros` or `$20,000`.
    pub fn amount(&self, value: f64) -> String {
        self.around(&number(value, 0))
    }

    /// A sign goes before its figure, and a word after.
    pub fn around(&self, figure: &str) -> String {
        if self.0.ends_with(char::is_alphanumeric) {
            format!("{figure} {}", self.0)
        } else {
            format!("{}{figure}", self.0)
        }
    }
}

impl Value for Currency {
    fn parse(text: &str, _: Option<RangeInclusive<f64>>) -> Result<Self, String> {
        let label = text.trim();
        let is_label = (1..=30).contains(&label.chars().count())
            && !label.contains(char::is_control)
            && label.parse::<f64>().is_err();
        is_label
            .then(|| Self(label.to_owned()))
            .ok_or_else(|| "a short label, such as USD, pounds or $".to_owned())
    }
    fn to_toml(&self) -> Option<toml::Value> {
        Some(self.0.as_str().into())
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Margin {
    /// Of the yearly cost of building and lost hours.
    Share(f64),
    /// A year.
    Amount(f64),
}

impl Value for Margin {
    /// What lies between a share and an amount is refused, because it is probably a percentage.
    fn parse(text: &str, _: Option<RangeInclusive<f64>>) -> Result<Self, String> {
        match text.trim().parse() {
            Ok(share @ 0.0..=1.0) => Ok(Self::Share(share)),
            Ok(amount @ 100.0..=1e15) => Ok(Self::Amount(amount)),
            _ => Err(
                "a share from 0 to 1, as 0.02 for 2%, or an amount a year of 100 or more"
                    .to_owned(),
            ),
        }
    }
    fn to_toml(&self) -> Option<toml::Value> {
        let (Self::Share(value) | Self::Amount(value)) = *self;
        Some(value.into())
    }
}
