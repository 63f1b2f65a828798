//! The capacity bound as text and JSON.

use serde_json::{Value, json};

use super::figures::{FORMAT, merged};
use super::phrases::{brief, row, wrapped};
use super::table::{aligned, headed, optional};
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
    let terminals = count(capacity.terminals as usize, "terminal");
    let taxis = count(capacity.taxis as usize, "taxi");
    let by_terminals = format!("{terminals} can power (eq. 1)");
    let by_taxis = format!("{taxis} can drive and charge for (eq. 2)");
    let rates = [
        (&*by_terminals, Some(capacity.terminal_limit_per_hour)),
        (&*by_taxis, Some(capacity.taxi_limit_per_hour)),
        ("The bound (eq. 3)", Some(capacity.trips_per_hour)),
        ("Requested, on average", capacity.demand_per_hour),
    ];
    let rows = rates.into_iter().filter_map(|(label, hourly)| {
        Some(row(label, [number(hourly?, 1), number(hourly? * 24.0, 0)]))
    });
    let rows = headed(&["", "Trips an hour", "Trips a day"], rows);
    let mut text = optional(travel.map(|travel| format!("Travel: {travel}.\n")));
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
    merged(json!({"format": FORMAT, "travel": travel}), json!(capacity))
}
