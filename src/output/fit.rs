//! What was fitted to the trip records, beside what they recorded: as text, JSON and files to edit.

use serde_json::{Value, json};

use super::phrases::{row, wrapped};
use super::table::{aligned, csv_text};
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
    let mut figures = vec![(
        "trips",
        "Trips served a day",
        0,
        [Some(fit.trips_per_day), None, daily(&SERVED)],
    )];
    if let Some(drivers) = &fit.drivers {
        let shifts = drivers
            .shifts
            .iter()
            .map(|shift| f64::from(shift.taxis))
            .sum();
        let hours = [
            drivers.recorded_on_shift,
            rota::on_shift(drivers.shifts.iter().copied()),
        ]
        .map(|taxis| Some(taxis.iter().sum()));
        figures.extend([
            (
                "taxis",
                "Taxis",
                0,
                [
                    Some(drivers.recorded_taxis),
                    Some(drivers.taxis.into()),
                    evaluation.map(|evaluation| evaluation.setup().taxis.into()),
                ],
            ),
            (
                "shifts",
                "Shifts a day",
                0,
                [Some(drivers.recorded_shifts), Some(shifts), None],
            ),
            (
                "shift_hours",
                "Hours on shift a day",
                0,
                [hours[0], hours[1], daily(&SHIFT_HOURS)],
            ),
        ]);
    }
    if let Some(speeds) = &fit.speeds {
        let [recorded, fitted] = speeds.hours_with_customer.map(Some);
        figures.push((
            "hours_with_customer",
            "Hours with a customer a day",
            0,
            [recorded, fitted, daily(&HOURS_WITH_CUSTOMER)],
        ));
        figures.push((
            "kerb_min",
            "Minutes of a trip at the kerb",
            1,
            [None, Some(speeds.kerb_min), None],
        ));
    }
    if let Some(detour) = fit.detour {
        figures.extend([
            (
                "trip_km",
                "Mean km between two zones",
                2,
                [Some(detour.km[0]), Some(detour.km[1]), None],
            ),
            ("detour", "Detour", 2, [None, Some(detour.detour), None]),
        ]);
    }
    figures
}

/// With an evaluation, what its simulation made of the fit.
pub(crate) fn rows(fit: &Fit, evaluation: Option<&Evaluation>) -> Vec<Vec<String>> {
    let columns = 2 + usize::from(evaluation.is_some());
    let line = |(_, label, decimals, values): Figure| {
        row(
            label,
            values.into_iter().take(columns).map(|value| {
                value
                    .map(|value| number(value, decimals))
                    .unwrap_or_default()
            }),
        )
    };
    let header = row(
        "From the records",
        ["Recorded", "Fitted", "Simulated"]
            .into_iter()
            .take(columns)
            .map(str::to_owned),
    );
    std::iter::once(header)
        .chain(figures(fit, evaluation).into_iter().map(line))
        .collect()
}

/// What the records could not give, and what the user's settings replace.
pub(crate) fn gaps(fit: &Fit) -> Option<String> {
    let lacking = [
        (
            fit.drivers.is_none(),
            "The fleet and its shifts are not fitted, for want of taxi ids.".to_owned(),
        ),
        (
            fit.speeds.is_none(),
            "The speeds are not fitted, for want of durations between known places.".to_owned(),
        ),
        (
            fit.detour.is_none(),
            "The detour is not fitted: that takes lengths, and travel in straight lines."
                .to_owned(),
        ),
        (
            !fit.overruled.is_empty(),
            format!("Your own settings count for: {}.", fit.overruled.join(", ")),
        ),
    ];
    let sentences: Vec<String> = lacking
        .into_iter()
        .filter_map(|(holds, sentence)| holds.then_some(sentence))
        .collect();
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

pub(crate) fn text(fit: &Fit, evaluation: Option<&Evaluation>) -> String {
    format!(
        "\n{}{}",
        aligned(rows(fit, evaluation), 1),
        gaps(fit).as_deref().map(wrapped).unwrap_or_default()
    )
}

/// Empty where nothing was fitted by the hour.
pub(crate) fn hourly_rows(fit: &Fit) -> Vec<Vec<String>> {
    let mut columns: Vec<(&str, [String; 24])> = Vec::new();
    if let Some(drivers) = &fit.drivers {
        let whole = |taxis: [f64; 24]| taxis.map(|taxis| number(taxis, 0));
        columns.extend([
            ("On shift: recorded", whole(drivers.recorded_on_shift)),
            (
                "fitted",
                whole(rota::on_shift(drivers.shifts.iter().copied())),
            ),
        ]);
    }
    if let Some(speeds) = &fit.speeds {
        let minutes = |side: usize| {
            speeds
                .minutes
                .map(|both| both.map(|both| number(both[side], 1)).unwrap_or_default())
        };
        columns.extend([
            ("Minutes a trip: recorded", minutes(0)),
            ("fitted", minutes(1)),
            ("km/h", speeds.by_hour.map(|kmh| number(kmh, 1))),
        ]);
    }
    let header = row("Hour", columns.iter().map(|(title, _)| (*title).to_owned()));
    let hours = (0..24).map(|hour| {
        row(
            format!("{hour:02}:00"),
            columns.iter().map(|(_, cells)| cells[hour].clone()),
        )
    });
    std::iter::once(header)
        .chain(hours)
        .filter(|_| !columns.is_empty())
        .collect()
}

pub(crate) fn json(fit: &Fit, evaluation: Option<&Evaluation>) -> Value {
    let figure = |(key, _, _, [recorded, fitted, simulated]): Figure| {
        (
            key.to_owned(),
            json!({"recorded": recorded, "fitted": fitted, "simulated": simulated}),
        )
    };
    let mut object = Value::Object(figures(fit, evaluation).into_iter().map(figure).collect());
    if let Some(drivers) = &fit.drivers {
        object["on_shift_by_hour"] = json!({"recorded": drivers.recorded_on_shift, "fitted": rota::on_shift(drivers.shifts.iter().copied())});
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
    let pairs = |header: &[&str], pairs: &mut dyn Iterator<Item = (f64, f64)>| {
        csv_text(
            header,
            pairs.map(|(key, kmh)| vec![key.to_string(), kmh.to_string()]),
        )
    };
    let shifts = fit
        .drivers
        .as_ref()
        .filter(|_| is_used("shifts"))
        .map(|drivers| {
            let rows = drivers.shifts.iter().map(|shift| {
                vec![
                    clock(shift.hours.start),
                    shift.hours.length.hours().to_string(),
                    shift.taxis.to_string(),
                ]
            });
            csv_text(&["start", "hours", "taxis"], rows)
        });
    let speeds = |key| fit.speeds.as_ref().filter(|_| is_used(key));
    let by_hour = speeds("speeds").map(|speeds| {
        pairs(
            &["hour", "speed_kmh"],
            &mut (0..24).map(f64::from).zip(speeds.by_hour),
        )
    });
    let by_length = speeds("trip_speeds").map(|speeds| {
        pairs(
            &["km", "speed_kmh"],
            &mut speeds.by_length.0.iter().copied(),
        )
    });
    FILES
        .into_iter()
        .zip([shifts, by_hour, by_length])
        .filter_map(|(name, content)| Some((name, content?)))
        .collect()
}
