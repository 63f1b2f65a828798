//! How far local time is from UTC.

use std::ops::RangeInclusive;

use chrono::{DateTime, Offset, TimeZone as _};
use chrono_tz::{TZ_VARIANTS, Tz};

use super::section::Value;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum TimeZone {
    Hours(f64),
    /// With its summer time.
    Named(Tz),
}

impl TimeZone {
    /// The seconds to add to a Unix time.
    pub fn offset(self, unix: i64) -> i64 {
        match self {
            Self::Hours(hours) => (hours * 3600.0) as i64,
            Self::Named(zone) => DateTime::from_timestamp(unix, 0).map_or(0, |time| {
                zone.offset_from_utc_datetime(&time.naive_utc())
                    .fix()
                    .local_minus_utc()
                    .into()
            }),
        }
    }
}

impl Value for TimeZone {
    fn parse(text: &str, range: Option<RangeInclusive<f64>>) -> Result<Self, String> {
        match TZ_VARIANTS
            .iter()
            .find(|zone| zone.name().eq_ignore_ascii_case(text.trim()))
        {
            Some(&zone) => Ok(Self::Named(zone)),
            None => f64::parse(text, range)
                .map(Self::Hours)
                .map_err(|expected| format!("{expected}, or a time zone such as Europe/Paris")),
        }
    }

    fn to_toml(&self) -> Option<toml::Value> {
        Some(match *self {
            Self::Hours(hours) => hours.into(),
            Self::Named(zone) => zone.name().into(),
        })
    }
}
