//! The capacity bound as text and JSON.

use serde_json::{Value, json};

use super::figures::FORMAT;
use super::phrases::{brief, row, wrapped};
use super::table::aligned;
use crate::analysis::capacity::Capacity;
use crate::study::words::{count, number};

/// The physical need of eq. 1, in a sentence.
pub(crate) fn need(capacity: &Capacity) -> Option<String> {
    Some(format!(
        "Energy: the {} requests a day would keep {} terminals charging without a break, before any empty driving.",
        number(capacity.demand_per_hour? * 24.0, 0),
        number(capacity.terminals_needed?, 1)
    ))
}

pub(crate) fn text(capacity: &Capacity, travel: Option<&str>) -> String {
    let rate = |label: String, per_hour: f64| {
        row(label, [number(per_hour, 1), number(per_hour * 24.0, 0)])
    };
    let mut rows = vec![
        row("", ["Trips an hour".to_owned(), "Trips a day".to_owned()]),
        rate(
            format!(
                "{} can power (eq. 1)",
                count(capacity.terminals as usize, "terminal")
            ),
            capacity.terminal_limit_per_hour,
        ),
        rate(
            format!(
                "{} can drive and charge for (eq. 2)",
                count(capacity.taxis as usize, "taxi")
            ),
            capacity.taxi_limit_per_hour,
        ),
        rate("The bound (eq. 3)".to_owned(), capacity.trips_per_hour),
    ];
    rows.extend(
        capacity
            .demand_per_hour
            .map(|demand| rate("Requested, on average".to_owned(), demand)),
    );
    let mut text = travel
        .map(|travel| format!("Travel: {travel}.\n"))
        .unwrap_or_default();
    text += &format!(
        "Mean trip: {:.1} km in {:.1} min, drawing {:.1} kW. A terminal gives {} kW on average.\n\n{}\n",
        capacity.trip_km,
        capacity.trip_min,
        capacity.driving_kw,
        brief(capacity.charge_kw),
        aligned(rows, 1)
    );
    text += &wrapped(&format!(
        "The {} bind. The two limits meet at {} terminals. The bound holds in the long run and counts no empty \
         driving, queue or quiet hour, so a real fleet serves less.",
        capacity.binding,
        number(capacity.balanced_terminals, 1)
    ));
    if capacity.shift_share < 1.0 {
        let hours = number(capacity.shift_share * 24.0, 1);
        let kwh = number(capacity.home_kwh, 0);
        text += &wrapped(&format!(
            "It counts {hours} h on shift a day for each taxi, and up to {kwh} kWh a day charged at home."
        ));
    }
    text.extend(need(capacity).as_deref().map(wrapped));
    text
}

pub(crate) fn json(capacity: &Capacity, travel: Option<&str>) -> Value {
    let mut object = json!({"format": FORMAT, "travel": travel});
    if let (Some(object), Value::Object(figures)) = (object.as_object_mut(), json!(capacity)) {
        object.extend(figures);
    }
    object
}
