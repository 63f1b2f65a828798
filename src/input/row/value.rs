//! What a cell holds in a format that has types, so that nothing is guessed from its text.

use std::fmt;
use std::sync::Arc;

use chrono::DateTime;
use geo::Geometry;

use super::{Unit, number};

#[derive(Debug, Clone)]
pub(crate) enum Value {
    Number(f64),
    Moment(Moment),
    Geometry(Arc<Geometry>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Moment {
    /// Days since 1970.
    Date(i64),
    /// Seconds since midnight.
    Clock(i64),
    /// Seconds since 1970, on the local clock.
    Local(i64),
    Utc(i64),
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let at = |unix: i64| {
            DateTime::from_timestamp(unix, 0)
                .unwrap_or_default()
                .naive_utc()
        };
        match *self {
            Self::Date(day) => write!(f, "{}", at(day.saturating_mul(86_400)).date()),
            Self::Clock(second) => write!(
                f,
                "{}:{:02}:{:02}",
                second / 3600,
                second / 60 % 60,
                second % 60
            ),
            Self::Local(unix) => write!(f, "{}", at(unix)),
            Self::Utc(unix) => write!(f, "{}Z", at(unix)),
        }
    }
}

/// A cell. One that has a value also has a text, which serves for ids and messages.
#[derive(Clone, Copy)]
pub(crate) struct Cell<'a> {
    pub text: &'a str,
    pub value: Option<&'a Value>,
}

impl Cell<'_> {
    /// A number in which a lone comma can only mark decimals.
    pub fn decimal(self) -> Option<f64> {
        match self.value {
            None => number::decimal(self.text),
            Some(&Value::Number(value)) => Some(value),
            Some(_) => None,
        }
    }

    /// As [`Cell::decimal`], with any unit beside it left aside.
    pub fn figure(self) -> Option<f64> {
        self.decimal()
            .or_else(|| number::decimal(&Unit::beside_figure(self.text)?.0))
    }

    /// Where the cell says yes or no, in words.
    pub fn answer(self) -> Option<bool> {
        let is_among = |words: &[&str]| {
            words
                .iter()
                .any(|word| self.text.eq_ignore_ascii_case(word))
        };
        let is_yes = is_among(&[
            "yes", "true", "y", "oui", "vrai", "ja", "wahr", "si", "sí", "sim",
        ]);
        (is_yes
            || is_among(&[
                "no", "false", "n", "non", "faux", "nein", "falsch", "nee", "não",
            ]))
        .then_some(is_yes)
    }
}
