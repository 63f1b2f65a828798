//! The units of a table of edges: from its headers, or else from the roads' own geometry.

use crate::error::{Error, Result};
use crate::input::row;

/// The ways to write a unit at the end of a header, and its size in metres, seconds or km/h.
pub(super) type Unit = (&'static [&'static str], f64);

const METRES: Unit = (&["metres", "m", "meters"], 1.0);
const KM: Unit = (&["km", "kilometres", "kilometers"], 1000.0);
const MILES: Unit = (&["miles", "mi"], 1609.344);
const FEET: Unit = (&["feet", "ft"], 0.3048);
const SECONDS: Unit = (&["seconds", "s", "sec", "secs"], 1.0);
const MINUTES: Unit = (&["minutes", "min", "mins"], 60.0);
const HOURS: Unit = (&["hours", "h"], 3600.0);

/// A column of numbers, whose header is one of `words`, a unit, or both.
pub(in crate::input::roads) struct Quantity {
    pub role: &'static str,
    /// What it measures, and the metres, seconds or km/h in the base unit of that.
    pub measured: (row::Quantity, f64),
    words: &'static [&'static str],
    units: &'static [Unit],
}

pub(super) const LENGTH: Quantity = Quantity {
    role: "length",
    measured: (row::Quantity::Length, 1000.0),
    words: &[
        "length",
        "distance",
        "dist",
        "len",
        "longueur",
        "lange",
        "distancia",
    ],
    units: &[METRES, KM, MILES, FEET],
};
pub(super) const TIME: Quantity = Quantity {
    role: "time",
    measured: (row::Quantity::Time, 3600.0),
    words: &[
        "time",
        "traveltime",
        "duration",
        "freeflowtime",
        "temps",
        "duree",
    ],
    units: &[SECONDS, MINUTES, HOURS],
};
pub(in crate::input::roads) const SPEED: Quantity = Quantity {
    role: "speed",
    measured: (row::Quantity::Speed, 1.0),
    words: &["speed", "freespeed", "speedlimit", "postedspeed", "vitesse"],
    units: &[
        (&["kmh", "kph", "kmph"], 1.0),
        (&["mph"], 1.609_344),
        (&["mps", "ms"], 3.6),
    ],
};

impl Quantity {
    /// Each header that means this quantity, with its unit's size. Those with a unit come first.
    pub fn headers(&self) -> Vec<(String, Option<f64>)> {
        let mut headers = Vec::new();
        for word in self.words.iter().chain(&[""]) {
            for &(endings, size) in self.units {
                let spelt = endings.iter().map(|ending| format!("{word}{ending}"));
                headers.extend(
                    spelt
                        .filter(|header| header.len() > 1)
                        .map(|header| (header, Some(size))),
                );
            }
        }
        headers.extend(self.words.iter().map(|&word| (word.to_owned(), None)));
        headers
    }
}

/// The unit of lengths that are typically `winding` times the straight metres between their ends.
pub(super) fn length_unit(winding: f64) -> Result<Unit> {
    // Most edges are nearly straight, so feet and miles must fit closely to be believed.
    let fits = [
        (FEET, 0.98..1.1),
        (MILES, 0.98..1.1),
        (METRES, 0.5..30.0),
        (KM, 0.5..30.0),
    ];
    let fit = fits
        .into_iter()
        .find(|(unit, range)| range.contains(&(winding * unit.1)));
    fit.map(|(unit, _)| unit).ok_or_else(|| {
        Error::input(
            "the lengths fit the nodes' places in neither metres nor km",
            "put the unit in the header, as in length_m or length_km",
        )
    })
}

/// Refuses lengths whose header says metres where they are km, or the reverse.
pub(super) fn check_winding(winding: f64) -> Result<()> {
    if (0.01..300.0).contains(&winding) {
        return Ok(());
    }
    Err(Error::input(
        format!(
            "the typical edge is {winding:.3} times as long as the straight line between its nodes"
        ),
        "check the unit in this header, and the nodes' coordinates",
    ))
}

/// The likely cause, if edges are typically `winding` times their straight lines and no real ones are.
pub(super) fn doubt(winding: f64) -> Option<String> {
    let cause = match winding {
        0.9..2.9 => return None,
        0.28..0.4 => "the nodes' x and y may be in feet; if so, set --xy-unit ft",
        0.55..0.9 => "the lengths may be in miles",
        2.9..4.2 => "the lengths may be in feet",
        _ => "check the unit of the lengths, and that the nodes' axes are not swapped",
    };
    Some(format!(
        "the typical edge is {winding:.2} times as long as the straight line between its nodes: {cause}"
    ))
}

/// The unit of times in which a car typically covers `metres`. No street is driven at 200 km/h.
pub(super) fn time_unit(metres: f64) -> Unit {
    [SECONDS, MINUTES]
        .into_iter()
        .find(|unit| 3.6 * metres / unit.1 < 200.0)
        .unwrap_or(HOURS)
}
