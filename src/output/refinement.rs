//! A refinement as text and JSON.

use serde_json::{Value, json};

use super::figures::{self, FORMAT};
use super::phrases::{brief, period, row, signed, spaced, wrapped};
use super::table::aligned;
use super::{layout, simulation, year};
use crate::analysis::cautions;
use crate::analysis::refine::Refinement;
use crate::evaluate::metrics::{LOST_HOURS, SERVED, YEARLY_COST, ratio};
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::words::count;

/// What the search gained, on replications that it never saw.
pub(crate) fn sentence(refinement: &Refinement) -> String {
    let (start, found) = (&refinement.start, &refinement.found);
    let start_name = &refinement.start_name;
    let effort = count(refinement.simulations, "simulation");
    if refinement.rounds == 0 && found.layout == start.layout {
        return format!(
            "The search ended before its first round, so the {start_name} layout is kept. Give it more --simulations or a longer --time-limit."
        );
    }
    if found.layout == start.layout {
        return format!(
            "{effort} found nothing better than the {start_name} layout, so it is kept."
        );
    }
    let (served, lost) = (found.minus(start, &SERVED), found.minus(start, &LOST_HOURS));
    let gain = format!(
        "On {} fresh replications, the best layout of {effort} changes trips served by {} and lost hours by {} ({:+.0}%) {}, against the {start_name} layout.",
        start.replications(),
        signed(served),
        signed(lost),
        ratio(lost.mean, start.mean(&LOST_HOURS)) * 100.0,
        period(start.setup()),
    );
    let is_worse = served.is_negative() || lost.is_positive();
    match (refinement.improved, is_worse) {
        (true, _) if found.cost < start.cost => format!("{gain} Its sites also cost less."),
        (true, _) => gain,
        (false, _) if found.cost > start.cost && found.minus(start, &YEARLY_COST).mean >= 0.0 => {
            format!("{gain} That does not pay for its sites, so the start is kept.")
        }
        (false, true) => format!("{gain} That is no gain, so the start is kept."),
        (false, false) => format!("{gain} That is within noise, so the start is kept."),
    }
}

pub(crate) fn text(region: &Region, scenario: &Scenario, refinement: &Refinement) -> String {
    let (evaluations, result) = ([&refinement.start, &refinement.found], refinement.result());
    let currency = &scenario.money.currency;
    let names = [refinement.start_name.clone(), "best found".to_owned()];
    let stations = evaluations.map(|evaluation| evaluation.layout.stations().count().to_string());
    let mut rows = vec![row("Layout", names), row("Stations", stations)];
    rows.extend(figures::metric_rows(&evaluations, currency));
    let mut text = figures::preface(region, scenario, Some(result))
        + &spaced(&[year::summary(result, currency)])
        + &figures::conditions(region, scenario, result);
    let (dispatcher, far_km) = (result.setup().dispatcher.name(), brief(refinement.far_km));
    text += &format!("Dispatcher: {dispatcher}. Far radius: {far_km} km.\n");
    let stations = simulation::stations_text(region, result);
    text += &format!("\n{}\n{stations}\n", aligned(rows, 1));
    text += &wrapped(&sentence(refinement));
    let price = figures::price(region, result, currency);
    text += &match result.is_overloaded() {
        true => format!("The least bad layout is {price}.\n"),
        false => format!("The layout to build is {price}.\n"),
    };
    text.extend(refinement.was_timed.then(|| wrapped(figures::TIMED)));
    text + &figures::fitted(region, Some(result))
}

/// The search and its gain, without the layouts.
pub(crate) fn summary_json(refinement: &Refinement) -> Value {
    json!({
        "improved": refinement.improved,
        "start": refinement.start_name,
        "difference": figures::differences_json(&refinement.found, &refinement.start),
        "simulations": refinement.simulations,
        "far_km": refinement.far_km,
        "sentence": sentence(refinement),
    })
}

pub(crate) fn json(region: &Region, scenario: &Scenario, refinement: &Refinement) -> Value {
    let result = refinement.result();
    let json = json!({
        "format": FORMAT,
        "layout": layout::json(region, &result.layout),
        "metrics": figures::metrics_json(result),
        "stations": simulation::stations_json(region, result),
        "refinement": summary_json(refinement),
        "start": {
            "name": refinement.start_name,
            "layout": layout::json(region, &refinement.start.layout),
            "metrics": figures::metrics_json(&refinement.start),
        },
        "time_limited": refinement.was_timed,
        "travel": region.travel.describe(),
        "simulation": figures::conditions_json(result.setup(), result.replications()),
        "warnings": region.warnings.iter().chain(&refinement.notes).cloned().chain(cautions::of(result)).collect::<Vec<_>>(),
        "cost": result.cost,
    });
    let json = figures::with_state(json, result);
    figures::with_fleet(json, region, scenario, Some(result))
}
