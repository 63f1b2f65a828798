//! What was fitted to the trip records, beside what they recorded: as text, JSON and files to edit.

use serde_json::{Value, json};

use super::phrases::{row, wrapped};
use super::table::{aligned, csv_text, headed, optional};
use crate::evaluate::Evaluation;
use crate::evaluate::metrics::{
    HOURS_WITH_CUSTOMER, KM, KM_WITH_CUSTOMER, REQUESTS, SERVED, SHIFT_HOURS,
};
use crate::study::daily::clock;
use crate::study::words::number;
use crate::study::year::WEEKDAYS;
use crate::study::{Fit, Seconds, Shift};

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
        let label = if fit.trips_by_weekday.is_some() {
            "Taxis on the busiest day"
        } else {
            "Taxis"
        };
        figures.push(("taxis", label, 0, taxis));

        let days = drivers.timetable.days() as f64;
        let starts = f64::from(drivers.timetable.starts().iter().sum::<u32>()) / days;
        let shifts = [Some(drivers.recorded_shifts), Some(starts), None];
        figures.push(("shifts", "Shifts a day", 0, shifts));
        let recorded = mean_day(&drivers.recorded_on_shift).iter().sum();
        let fitted = mean_day(&drivers.timetable.on_shift()).iter().sum();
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
    figures.extend(mileage(Some(fit), evaluation));
    figures
}

/// Empty where the fleet's km are neither recorded nor given.
fn mileage(fit: Option<&Fit>, evaluation: Option<&Evaluation>) -> Vec<Figure> {
    let (recorded, setup) = (
        fit.and_then(|fit| fit.km),
        evaluation.map(Evaluation::setup),
    );
    let fitted = setup.and_then(|setup| setup.mileage);
    if fit.is_none() && fitted.is_none() {
        return Vec::new();
    }
    let km = evaluation.map(|own| own.daily(&KM));
    let empty = evaluation.map(|own| own.daily(&KM) - own.daily(&KM_WITH_CUSTOMER));
    let total = [
        recorded.map(|own| own.total),
        fitted.map(|own| own.fitted_km),
        km,
    ];
    let empty = [
        recorded.map(|own| own.empty),
        fitted.map(|own| own.fitted_empty_km),
        empty,
    ];
    let cruising = [None, fitted.and(setup).map(|setup| setup.cruise_kmh), None];
    let mut figures = vec![
        ("km", "Km a day", 0, total),
        ("empty_km", "Km a day with no customer", 0, empty),
        (
            "cruise_kmh",
            "Km an hour that a free taxi cruises",
            1,
            cruising,
        ),
    ];
    figures.retain(|figure| figure.3.iter().any(Option::is_some));
    figures
}

/// The mean of each hour of the day, from the hours of a day or a week.
fn mean_day(hours: &[f64]) -> [f64; 24] {
    let days = (hours.len() / 24) as f64;
    std::array::from_fn(|hour| hours.iter().skip(hour).step_by(24).sum::<f64>() / days)
}

/// A day's trips and its hours on shift, each recorded, fitted and simulated.
type FittedDay = [[Option<f64>; 3]; 2];

/// One for each day of the week. Empty where the days are alike.
fn week(fit: &Fit, evaluation: Option<&Evaluation>) -> Vec<FittedDay> {
    let days = evaluation.map(Evaluation::days).unwrap_or_default();
    let drivers = fit.drivers.as_ref();
    let fitted = drivers.map(|drivers| drivers.timetable.on_shift());
    let day = |(day, trips): (usize, f64)| {
        let simulated = |metric| {
            let own = || days.iter().filter(|own| own.weekday == Some(WEEKDAYS[day]));
            let weights = own().map(|own| own.weight).reduce(|a, b| a + b)?;
            Some(
                own()
                    .map(|own| own.weight * own.evaluation.mean(metric))
                    .sum::<f64>()
                    / weights,
            )
        };
        let hours = |hours: &Vec<f64>| hours[24 * day..][..24].iter().sum();
        let recorded = drivers.map(|drivers| hours(&drivers.recorded_on_shift));
        [
            [Some(trips), None, simulated(&REQUESTS)],
            [
                recorded,
                fitted.as_ref().map(hours),
                simulated(&SHIFT_HOURS),
            ],
        ]
    };
    fit.trips_by_weekday
        .into_iter()
        .flatten()
        .enumerate()
        .map(day)
        .collect()
}

pub(crate) fn week_rows(fit: &Fit, evaluation: Option<&Evaluation>) -> Vec<Vec<String>> {
    let week = week(fit, evaluation);
    let labels = [
        ["Trips recorded", "", "Requests simulated"],
        [
            "Hours on shift, recorded",
            "Hours on shift, fitted",
            "Hours on shift, simulated",
        ],
    ];
    let mut rows = vec![row("By day", WEEKDAYS.map(str::to_owned))];
    for (figure, source) in (0..6).map(|cell| (cell / 3, cell % 3)) {
        let cells = week
            .iter()
            .map(|day| day[figure][source].map(|value| number(value, 0)));
        let cells = Vec::from_iter(cells);
        if cells.iter().any(Option::is_some) {
            rows.push(row(labels[figure][source], cells.into_iter().map(optional)));
        }
    }
    rows.truncate(if week.is_empty() { 0 } else { rows.len() });
    rows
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
    match fit.km {
        _ if fit.overruled.contains(&"daily_km") => {}
        Some(km) if km.is_floor => sentences.push("The recorded km are only a floor, since they take the direct way from each known place to the next, and real taxis cruise. Give --daily-km from the odometers."),
        Some(_) => {}
        None => sentences.push("The records do not show the km between trips, which --daily-km can give."),
    }
    let overruled = format!("Your own settings count for: {}.", fit.overruled.join(", "));
    if !fit.overruled.is_empty() {
        sentences.push(&overruled);
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

pub(crate) fn text(fit: &Fit, evaluation: Option<&Evaluation>) -> String {
    let gaps = optional(gaps(fit).as_deref().map(wrapped));
    let week = Some(week_rows(fit, evaluation)).filter(|rows| !rows.is_empty());
    let week = optional(week.map(|rows| format!("\n{}", aligned(rows, 1))));
    format!("\n{}{gaps}{week}", aligned(rows(fit, evaluation), 1))
}

/// Empty where nothing was fitted by the hour.
pub(crate) fn hourly_rows(fit: &Fit) -> Vec<Vec<String>> {
    let mut columns: Vec<(&str, [String; 24])> = Vec::new();
    if let Some(drivers) = &fit.drivers {
        let whole = |taxis: [f64; 24]| taxis.map(|taxis| number(taxis, 0));
        let fitted = mean_day(&drivers.timetable.on_shift());
        columns.push((
            "On shift: recorded",
            whole(mean_day(&drivers.recorded_on_shift)),
        ));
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

/// Null where nothing was fitted.
pub(crate) fn json(fit: Option<&Fit>, evaluation: Option<&Evaluation>) -> Value {
    let sources = |[recorded, fitted, simulated]: [Option<f64>; 3]| json!({"recorded": recorded, "fitted": fitted, "simulated": simulated});
    let mut object = Value::Null;
    for (key, _, _, values) in
        fit.map_or_else(|| mileage(None, evaluation), |fit| figures(fit, evaluation))
    {
        object[key] = sources(values);
    }
    let Some(fit) = fit else { return object };
    object["km_is_floor"] = json!(fit.km.map(|km| km.is_floor));
    let day = |([trips, hours], name): (FittedDay, &str)| json!({"name": name, "trips": sources(trips), "shift_hours": sources(hours)});
    object["week"] = week(fit, evaluation)
        .into_iter()
        .zip(WEEKDAYS)
        .map(day)
        .collect();
    if let Some(drivers) = &fit.drivers {
        let fitted = mean_day(&drivers.timetable.on_shift());
        object["on_shift_by_hour"] =
            json!({"recorded": mean_day(&drivers.recorded_on_shift), "fitted": fitted});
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
        let columns = 3 + usize::from(drivers.timetable.days() > 1);
        let line = |&Shift { hours, taxis }: &Shift| {
            let day = WEEKDAYS[(hours.start.0 / Seconds::DAY.0) as usize].to_owned();
            [
                clock(hours.start),
                hours.length.hours().to_string(),
                taxis.to_string(),
                day,
            ][..columns]
                .to_vec()
        };
        let header = &["start", "hours", "taxis", "days"][..columns];
        files.push((
            shifts_file,
            csv_text(header, drivers.timetable.shifts.iter().map(line)),
        ));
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
