//! What was fitted to the trip records, beside what they recorded: as text, JSON and files to edit.

use serde_json::{Value, json};

use super::phrases::{row, wrapped};
use super::table::{aligned, csv_text, headed, optional};
use crate::evaluate::Evaluation;
use crate::evaluate::metrics::{HOURS_WITH_CUSTOMER, SERVED, SHIFT_HOURS};
use crate::study::daily::clock;
use crate::study::words::number;
use crate::study::{Fit, rota};

/// The files that a fit may write.
pub(crate) const FILES: [&str; 3] = ["shifts.csv", "speeds.csv", "trip-speeds.csv"];

/// One figure a day: its key, its label, its decimals, and its recorded, fitted and simulated values.
type Figure = (&'static str, &'static str, usize, [Option<f64>; 3]);

fn figures(fit: &Fit, evaluation: Option<&Evaluation>) -> Vec<Figure> {
    let daily =
        |metric| evaluation.map(|evaluation| evaluation.mean(metric) / evaluation.setup().days());
    let trips = [Some(fit.trips_per_day), None, daily(&SERVED)];
    let mut figures = vec![("trips", "Trips served a day", 0, trips)];
    if let Some(drivers) = &fit.drivers {
        let (recorded, fitted) = (drivers.recorded_taxis, drivers.taxis.into());
        let simulated = evaluation.map(|evaluation| evaluation.setup().taxis.into());
        let taxis = [Some(recorded), Some(fitted), simulated];
        figures.push(("taxis", "Taxis", 0, taxis));

        let starts = drivers.shifts.iter().map(|shift| f64::from(shift.taxis));
        let shifts = [Some(drivers.recorded_shifts), Some(starts.sum()), None];
        figures.push(("shifts", "Shifts a day", 0, shifts));

        let recorded = drivers.recorded_on_shift.iter().sum();
        let fitted = rota::on_shift(drivers.shifts.iter().copied()).iter().sum();
        let hours = [Some(recorded), Some(fitted), daily(&SHIFT_HOURS)];
        figures.push(("shift_hours", "Hours on shift a day", 0, hours));
    }
    if let Some(speeds) = &fit.speeds {
        let [recorded, fitted] = speeds.hours_with_customer.map(Some);
        let hours = [recorded, fitted, daily(&HOURS_WITH_CUSTOMER)];
        let label = "Hours with a customer a day";
        figures.push(("hours_with_customer", label, 0, hours));
        let minutes = [None, Some(speeds.kerb_min), None];
        figures.push(("kerb_min", "Minutes of a trip at the kerb", 1, minutes));
    }
    if let Some(detour) = fit.detour {
        let km = [Some(detour.km[0]), Some(detour.km[1]), None];
        figures.push(("trip_km", "Mean km between two zones", 2, km));
        figures.push(("detour", "Detour", 2, [None, Some(detour.detour), None]));
    }
    figures
}

/// With an evaluation, what its simulation made of the fit.
pub(crate) fn rows(fit: &Fit, evaluation: Option<&Evaluation>) -> Vec<Vec<String>> {
    let columns = 2 + usize::from(evaluation.is_some());
    let line = |(_, label, decimals, values): Figure| {
        let cells = values.map(|value| optional(value.map(|value| number(value, decimals))));
        row(label, cells.into_iter().take(columns))
    };
    let header = ["From the records", "Recorded", "Fitted", "Simulated"];
    let rows = figures(fit, evaluation).into_iter().map(line);
    headed(&header[..=columns], rows)
}

/// What the records could not give, and what the user's settings replace.
pub(crate) fn gaps(fit: &Fit) -> Option<String> {
    let mut sentences = Vec::new();
    if fit.drivers.is_none() {
        sentences.push("The fleet and its shifts are not fitted, for want of taxi ids.");
    }
    if fit.speeds.is_none() {
        sentences.push("The speeds are not fitted, for want of durations between known places.");
    }
    if fit.detour.is_none() {
        sentences
            .push("The detour is not fitted: that takes lengths, and travel in straight lines.");
    }
    let overruled = format!("Your own settings count for: {}.", fit.overruled.join(", "));
    if !fit.overruled.is_empty() {
        sentences.push(&overruled);
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

pub(crate) fn text(fit: &Fit, evaluation: Option<&Evaluation>) -> String {
    let gaps = optional(gaps(fit).as_deref().map(wrapped));
    format!("\n{}{gaps}", aligned(rows(fit, evaluation), 1))
}

/// Empty where nothing was fitted by the hour.
pub(crate) fn hourly_rows(fit: &Fit) -> Vec<Vec<String>> {
    let mut columns: Vec<(&str, [String; 24])> = Vec::new();
    if let Some(drivers) = &fit.drivers {
        let whole = |taxis: [f64; 24]| taxis.map(|taxis| number(taxis, 0));
        let fitted = rota::on_shift(drivers.shifts.iter().copied());
        columns.push(("On shift: recorded", whole(drivers.recorded_on_shift)));
        columns.push(("fitted", whole(fitted)));
    }
    if let Some(speeds) = &fit.speeds {
        for (side, title) in [(0, "Minutes a trip: recorded"), (1, "fitted")] {
            let minutes = speeds
                .minutes
                .map(|both| both.map(|both| number(both[side], 1)));
            columns.push((title, minutes.map(optional)));
        }
        columns.push(("km/h", speeds.by_hour.map(|kmh| number(kmh, 1))));
    }
    if columns.is_empty() {
        return Vec::new();
    }
    let mut rows = vec![row("Hour", columns.iter().map(|&(title, _)| title.into()))];
    for hour in 0..24 {
        let cells = columns.iter().map(|(_, cells)| cells[hour].clone());
        rows.push(row(format!("{hour:02}:00"), cells));
    }
    rows
}

pub(crate) fn json(fit: &Fit, evaluation: Option<&Evaluation>) -> Value {
    let mut object = json!({});
    for (key, _, _, [recorded, fitted, simulated]) in figures(fit, evaluation) {
        object[key] = json!({"recorded": recorded, "fitted": fitted, "simulated": simulated});
    }
    if let Some(drivers) = &fit.drivers {
        let fitted = rota::on_shift(drivers.shifts.iter().copied());
        object["on_shift_by_hour"] =
            json!({"recorded": drivers.recorded_on_shift, "fitted": fitted});
    }
    if let Some(speeds) = &fit.speeds {
        let minutes = |side: usize| speeds.minutes.map(|both| both.map(|both| both[side]));
        object["trip_min_by_hour"] = json!({"recorded": minutes(0), "fitted": minutes(1)});
        object["speed_kmh_by_hour"] = json!(speeds.by_hour);
        object["speed_kmh_by_km"] = json!(speeds.by_length.0);
    }
    object["overruled"] = json!(fit.overruled);
    object
}

/// (name, content) of each part for which the user gave no file.
pub(crate) fn files(fit: &Fit) -> Vec<(&'static str, String)> {
    let is_used = |key| !fit.overruled.contains(&key);
    let [shifts_file, by_hour_file, by_length_file] = FILES;
    let mut files = Vec::new();
    if let Some(drivers) = fit.drivers.as_ref().filter(|_| is_used("shifts")) {
        let rows = drivers.shifts.iter().map(|shift| {
            let hours = shift.hours.length.hours().to_string();
            vec![clock(shift.hours.start), hours, shift.taxis.to_string()]
        });
        files.push((shifts_file, csv_text(&["start", "hours", "taxis"], rows)));
    }
    let pair = |(key, kmh): (f64, f64)| vec![key.to_string(), kmh.to_string()];
    if let Some(speeds) = fit.speeds.as_ref().filter(|_| is_used("speeds")) {
        let rows = (0..24).map(f64::from).zip(speeds.by_hour).map(pair);
        files.push((by_hour_file, csv_text(&["hour", "speed_kmh"], rows)));
    }
    if let Some(speeds) = fit.speeds.as_ref().filter(|_| is_used("trip_speeds")) {
        let rows = speeds.by_length.0.iter().copied().map(pair);
        files.push((by_length_file, csv_text(&["km", "speed_kmh"], rows)));
    }
    files
}
