//! A sweep as text, JSON and CSV.

use serde_json::{Value, json};

use super::figures::{self, FORMAT};
use super::phrases::{brief, figure, period, wrapped};
use super::table::{aligned, csv_text, headed, optional};
use crate::analysis::sweep::{Answer, Outcome, Point, Sweep};
use crate::evaluate::metrics::{self, LOST_HOURS, SERVED, SERVED_SHARE, UTILISATION, YEARLY_COST};
use crate::region::Region;
use crate::scenario::{Currency, Scenario};
use crate::siting::Status;
use crate::study::words::{count, number};

/// The header and one row for each point, with the recommended layout's figures.
pub(crate) fn rows(sweep: &Sweep, currency: &Currency) -> Vec<Vec<String>> {
    let mut radii = sweep.cases.iter().map(|case| (case.close_km, case.far_km));
    let first = radii.next();
    let show_radii = radii.any(|other| Some(other) != first);
    let header = [
        "Terminals",
        "Taxis",
        "Close, far (km)",
        &format!("Cost ({})", currency.0),
        "Build",
        "Served",
        "Trips served",
        "Bound (eq. 3)",
        "Lost hours",
        "Terminal use",
        "Yearly cost",
        "Better model",
    ];
    let point = |point: &Point| {
        let radius = |km: Option<f64>| km.map_or("default".to_owned(), brief);
        let case = point.case;
        let terminals = match point.layouts.is_empty() || point.placed == case.terminals {
            true => case.terminals.to_string(),
            false => format!("{} ({} fit)", case.terminals, point.placed),
        };
        let radii = format!("{}, {}", radius(case.close_km), radius(case.far_km));
        let cost = number(point.recommended().map_or(0.0, |best| best.cost), 0);
        let mut cells = vec![terminals, case.taxis.to_string(), radii, cost];
        let Some((best, advice)) = point.recommended().zip(point.recommendation.as_ref()) else {
            return [cells, vec!["infeasible".to_owned()]].concat();
        };
        let shown = |metric: &metrics::Metric| figure(best.estimate(metric), metric.style);
        let standing = match best.overloaded {
            true => "overloaded",
            false => advice.standing.name(),
        };
        cells.extend([
            format!("{} ({standing})", count(best.stations(), "station")),
            shown(&SERVED_SHARE),
            shown(&SERVED),
            optional(best.served_bound.map(|bound| number(bound, 0))),
            shown(&LOST_HOURS),
            shown(&UTILISATION),
            number(best.estimate(&YEARLY_COST).mean, 0),
            point.winner.clone().unwrap_or("tie".to_owned()),
        ]);
        cells
    };
    let mut rows = headed(&header, sweep.points.iter().map(point));
    if !show_radii {
        rows.iter_mut().for_each(|row| _ = row.remove(2));
    }
    rows
}

/// What the target asks of one fleet size, in a sentence.
pub(crate) fn answer_sentence(scenario: &Scenario, answer: &Answer) -> String {
    let mut targets = Vec::new();
    if let Some(share) = scenario.sweep.target_served {
        targets.push(format!("serve {}% of the requests", brief(share * 100.0)));
    }
    if let Some(hours) = scenario.sweep.target_lost_hours {
        targets.push(format!("lose at most {} hours a day", brief(hours)));
    }
    let target = targets.join(" and ");
    let fleet = count(answer.taxis as usize, "taxi");
    let budget = |terminals: u32| count(terminals as usize, "new terminal");
    let served = |share| figure(share, SERVED_SHARE.style);
    let perhaps = match answer.perhaps_terminals {
        Some(terminals) => format!(" {} may do, but that is within noise.", budget(terminals)),
        None => String::new(),
    };
    match (answer.terminals, answer.ceiling.map(served)) {
        (Some(terminals), _) => format!(
            "To {target} with {fleet}, the smallest budget tried that is enough is {} ({}).{perhaps}",
            budget(terminals),
            scenario.money.currency.amount(answer.cost.unwrap_or(0.0))
        ),
        (None, Some(ceiling)) if let Some(other) = &answer.other_dispatch => {
            let (flags, share) = (&other.flags, served(other.served_share));
            let limit = match answer.fleet_binds {
                true => "fleet",
                false => "dispatcher",
            };
            format!(
                "No budget can {target} with {fleet}: the {limit} is what binds. With a free terminal at every site it serves {ceiling}, and {share} with the best dispatching tried ({flags})."
            )
        }
        (None, _) if answer.sites_are_full && answer.perhaps_terminals.is_none() => format!(
            "No budget can {target} with {fleet} at these sites, which are full. It would take more sites or higher limits."
        ),
        (None, Some(ceiling)) => format!(
            "No budget tried is enough to {target} with {fleet}. A larger one may be: with a free terminal at every site it serves {ceiling}."
        ),
        _ => format!("No budget tried is surely enough to {target} with {fleet}.{perhaps}"),
    }
}

pub(crate) fn was_timed(sweep: &Sweep) -> bool {
    let mut outcomes = sweep.points.iter().flat_map(|point| &point.layouts);
    outcomes.any(|outcome| outcome.status.as_deref() == Some(Status::TimeLimit.name()))
}

/// What was run, and how to read the table.
pub(crate) fn conditions(region: &Region, sweep: &Sweep) -> String {
    let setup = &sweep.evaluator.usual_setup();
    format!(
        "Travel: {}. {} Demand: {} requests a day. Each point simulates both models and a challenger under the {} dispatcher, over {}. \
         Figures are the recommended layout's, {}, with 95% intervals. `chargesite compare` tries one budget under other assumptions.",
        region.travel.describe(),
        super::fleet::sentence(setup),
        number(setup.daily_trips, 0),
        setup.dispatcher.name(),
        count(sweep.evaluator.replications, "replication"),
        period(setup),
    )
}

/// What is wrong with each point that is infeasible, overloaded or unsettled, and whether a clock cut in.
pub(crate) fn notes(sweep: &Sweep) -> Vec<String> {
    let infeasible = |point: &Point| Some(format!("Infeasible: {}", point.infeasible.as_ref()?));
    let mut notes = Vec::from_iter(sweep.points.iter().filter_map(infeasible));
    notes.dedup();
    for point in &sweep.points {
        let Some(best) = point.recommended() else {
            continue;
        };
        let terminals = count(point.case.terminals as usize, "new terminal");
        let taxis = count(point.case.taxis as usize, "taxi");
        let case = format!("{terminals} for {taxis}");
        if let Some(shortfall) = best.shortfall {
            let needed = number(shortfall.needed_kwh, 0);
            let short = number(shortfall.needed_kwh - shortfall.supplied_kwh, 0);
            notes.push(format!("Overloaded, with {case}: {short} kWh a day short of the {needed} that the fleet would use. Its layout is only the least bad."));
        }
        if !best.settled {
            let hours = brief(best.warmup_hours);
            notes.push(format!(
                "Not settled after {hours} h, with {case}: its figures may flatter it."
            ));
        }
    }
    notes.extend(was_timed(sweep).then(|| figures::TIMED.to_owned()));
    notes
}

pub(crate) fn text(
    region: &Region,
    scenario: &Scenario,
    sweep: &Sweep,
    answers: &[Answer],
) -> String {
    let mut text = figures::preface(region, scenario, None);
    text += &(wrapped(&conditions(region, sweep)) + "\n");
    text += &(aligned(rows(sweep, &scenario.money.currency), 0) + "\n");
    text.extend(notes(sweep).iter().map(|note| wrapped(note)));
    for answer in answers {
        text += &wrapped(&answer_sentence(scenario, answer));
    }
    text + &figures::fitted(region, None)
}

pub(crate) fn json(
    region: &Region,
    scenario: &Scenario,
    sweep: &Sweep,
    answers: &[Answer],
    fingerprint: &str,
) -> Value {
    let answer = |answer: &Answer| {
        let mut object = json!(answer);
        object["sentence"] = answer_sentence(scenario, answer).into();
        object
    };
    let replications = sweep.evaluator.replications;
    let mut conditions = figures::conditions_json(&sweep.evaluator.usual_setup(), replications);
    let recommended = sweep.points.iter().filter_map(Point::recommended);
    let warmups = recommended.map(|best| best.warmup_hours);
    if let Some(longest) = warmups.reduce(f64::max) {
        conditions["warmup_hours"] = longest.into();
    }
    if let Some(keys) = conditions.as_object_mut() {
        keys.shift_remove("days_run");
    }
    let result = json!({
        "format": FORMAT,
        "complete": sweep.points.len() == sweep.cases.len(),
        "fingerprint": fingerprint,
        "release": env!("CARGO_PKG_VERSION"),
        "targets": answers.iter().map(answer).collect::<Value>(),
        "points": sweep.points,
        "other_points": sweep.other_points,
        "time_limited": was_timed(sweep),
        "travel": region.travel.describe(),
        "simulation": conditions,
        "warnings": region.warnings,
    });
    figures::with_fleet(result, region, scenario, None)
}

const RECOMMENDED: [&metrics::Metric; 3] = [&SERVED_SHARE, &LOST_HOURS, &YEARLY_COST];

/// The last columns of a row: its own state, and then the point's recommendation.
fn advice_cells(point: &Point, own: &Outcome) -> Vec<String> {
    let mut cells = vec![own.settled.to_string(), own.overloaded.to_string()];
    if let Some((best, advice)) = point.recommended().zip(point.recommendation.as_ref()) {
        cells.extend([
            best.name.clone(),
            advice.standing.name().to_owned(),
            best.overloaded.to_string(),
            best.stations().to_string(),
            best.cost.to_string(),
        ]);
        cells.extend(RECOMMENDED.map(|metric| best.estimate(metric).mean.to_string()));
    }
    cells
}

/// One row for each model of each point, the better one first.
pub(crate) fn csv(sweep: &Sweep) -> String {
    let metrics = || metrics::under(sweep.evaluator.usual_setup().dispatcher);
    let plain = [
        "terminals",
        "taxis",
        "close_km",
        "far_km",
        "cost",
        "model",
        "winner",
        "status",
        "gap",
        "stations",
        "served_bound",
        "binding",
    ];
    let mut header = Vec::from(plain.map(str::to_owned));
    for metric in metrics() {
        header.extend([metric.key.to_owned(), format!("{}_ci95", metric.key)]);
    }
    header.extend(["settled", "overloaded", "recommended"].map(str::to_owned));
    let recommended = |key| format!("recommended_{key}");
    header.extend(["standing", "overloaded", "stations", "cost"].map(recommended));
    header.extend(RECOMMENDED.map(|metric| recommended(metric.key)));
    let mut rows = Vec::new();
    for point in &sweep.points {
        let case = point.case;
        let radii = match point.layouts.iter().find(|model| model.far_km.is_some()) {
            Some(model) => [model.close_km, model.far_km],
            None => [case.close_km, case.far_km],
        };
        let mut lead = vec![case.terminals.to_string(), case.taxis.to_string()];
        lead.extend(radii.map(optional));
        lead.push(point.cost.to_string());
        for outcome in &point.layouts {
            let mut cells = lead.clone();
            cells.extend([
                outcome.name.clone(),
                point.winner.clone().unwrap_or("tie".to_owned()),
                outcome.status.clone().unwrap_or_default(),
                optional(outcome.gap),
                outcome.stations().to_string(),
                optional(outcome.served_bound),
                outcome.binding.clone().unwrap_or_default(),
            ]);
            for estimate in metrics().map(|metric| outcome.estimate(metric)) {
                cells.extend([estimate.mean.to_string(), optional(estimate.ci95)]);
            }
            cells.extend(advice_cells(point, outcome));
            rows.push(cells);
        }
        if point.layouts.is_empty() {
            lead.extend(["", "", "infeasible"].map(str::to_owned));
            lead.resize(header.len(), String::new());
            rows.push(lead);
        }
    }
    csv_text(&header.iter().map(String::as_str).collect::<Vec<_>>(), rows)
}
