//! One placement, as text and as JSON.

use std::fmt::Write;

use serde_json::{Value, json};

use super::figures::FORMAT;
use super::layout;
use super::phrases::{brief, wrapped};
use super::table::aligned;
use crate::region::Region;
use crate::siting::{Model, Placed, Status};
use crate::study::words::{count, number};

/// The exempt zones named in the text. The JSON has them all.
const ZONES_SHOWN: usize = 20;

/// The result of `solve`.
pub(crate) fn json(region: &Region, placed: &Placed) -> Value {
    let mut result = json!({
        "format": FORMAT,
        "model": placed.model.name(),
        "status": placed.status.name(),
        "objective": placed.objective,
        "bound": placed.bound,
        "gap": placed.gap,
        "proof": placed.proof,
        "travel": region.travel.describe(),
        "mean_km": placed.mean_km,
        "longest_km": placed.longest_km,
        "new_terminals": placed.layout.new_terminals(&region.sites),
    });
    if let Some(radii) = placed.radii {
        result["close_km"] = radii.close_km.into();
        result["far_km"] = radii.far_km.into();
        result["demand_total"] = placed.demand_total.into();
        result["exempt_zones"] = exempt_ids(region, placed).collect();
    }
    if let Some((km, share)) = placed.cover {
        result["cover_km"] = km.into();
        result["covered_share"] = share.into();
    }
    result["notes"] = placed.notes.clone().into();
    result["layout"] = layout::json(region, &placed.layout);
    result
}

/// How good the layout is proven to be, in one line.
pub(crate) fn evidence(placed: &Placed) -> String {
    let within = format!("proven within {} of the best possible", percent(placed.gap));
    match placed.status {
        Status::Optimal => "optimal: no layout does better, and that is proven".to_owned(),
        Status::WithinGap => within,
        Status::TimeLimit if placed.gap.is_finite() => {
            format!("stopped early by the time limit or Ctrl-C; {within}")
        }
        Status::TimeLimit => {
            "stopped early by the time limit or Ctrl-C, before any demand was met".to_owned()
        }
    }
}

/// What that rests on.
pub(crate) fn proof(placed: &Placed) -> String {
    let radii = placed.radii.map(|radii| {
        format!(
            " (close {} km, far {} km)",
            brief(radii.close_km),
            brief(radii.far_km)
        )
    });
    let status = match placed.status {
        Status::Optimal => "optimal".to_owned(),
        _ if placed.gap.is_finite() => format!("a gap of {}", percent(placed.gap)),
        _ => "no gap".to_owned(),
    };
    wrapped(&format!(
        "Model {}{}: objective {}, bound {}; {status}, proven by {}.",
        placed.model.name(),
        radii.unwrap_or_default(),
        number(placed.objective, 3),
        number(placed.bound, 3),
        placed.proof
    ))
}

/// The result of `solve`, for a terminal. `is_given` says which settings the user chose.
pub(crate) fn text(region: &Region, placed: &Placed, is_given: impl Fn(&str) -> bool) -> String {
    let new = placed.layout.new_terminals(&region.sites);
    let total = placed.layout.total();
    let existing = if total > new {
        format!(" and {} existing", total - new)
    } else {
        String::new()
    };
    let mut text = format!(
        "{}: {}{existing} at {}, for {} and {}\n\n{}\n",
        match placed.model {
            Model::PMedian => "P-median",
            Model::Demand => "Demand model",
            Model::PCentre => "P-centre",
            Model::SetCover => "Set covering",
            Model::MaxCover => "Maximal covering",
        },
        count(new as usize, "new terminal"),
        count(placed.layout.stations().count(), "station"),
        count(region.zones.len(), "zone"),
        count(region.sites.len(), "candidate site"),
        stations(region, placed),
    );
    let facts = facts(region, placed, is_given).into_iter();
    text += &aligned(facts.map(|(name, value)| vec![name.to_owned(), value]), 2);
    if let Some(radii) = placed.radii.filter(|_| !placed.exempt_zones.is_empty()) {
        let shown: Vec<&str> = exempt_ids(region, placed).take(ZONES_SHOWN).collect();
        let more = match placed.exempt_zones.len() - shown.len() {
            0 => String::new(),
            more => format!(", and {more} more that --json lists"),
        };
        let zones = count(placed.exempt_zones.len(), "zone");
        let ids = shown.join(", ").replace(char::is_control, " ");
        let _ = writeln!(
            text,
            "\nExempt from the far rule, with no site within {} km, {zones}: {ids}{more}.",
            radii.far_km
        );
    }
    for note in &placed.notes {
        let _ = writeln!(text, "\n{note}");
    }
    text
}

fn exempt_ids<'a>(region: &'a Region, placed: &'a Placed) -> impl Iterator<Item = &'a str> {
    placed
        .exempt_zones
        .iter()
        .map(|&zone| region.zones[zone].id.as_str())
}

fn stations(region: &Region, placed: &Placed) -> String {
    let stations = || {
        placed
            .layout
            .stations()
            .map(|(site, terminals)| (&region.sites[site], terminals))
    };
    let has_names = stations().any(|(site, _)| site.name.is_some());
    let has_existing = stations().any(|(site, _)| site.existing > 0);
    let row = |cells: [String; 4]| {
        let shown = cells.into_iter().zip([true, has_names, true, has_existing]);
        shown
            .filter_map(|(cell, is_shown)| is_shown.then_some(cell))
            .collect()
    };
    let rows = stations().map(|(site, terminals)| {
        let name = site.name.clone().unwrap_or_default();
        row([
            site.id.clone(),
            name,
            terminals.to_string(),
            (terminals - site.existing).to_string(),
        ])
    });
    let header = row(["Site", "Name", "Terminals", "New"].map(str::to_owned));
    aligned(
        std::iter::once(header).chain(rows),
        1 + usize::from(has_names),
    )
}

fn facts(
    region: &Region,
    placed: &Placed,
    is_given: impl Fn(&str) -> bool,
) -> Vec<(&'static str, String)> {
    let origin = |key| if is_given(key) { "" } else { " (default)" };
    let (cover_km, covered) = placed.cover.unwrap_or_default();
    let meaning = match placed.model {
        Model::PMedian => "(the sum of weight x km to the nearest station)".to_owned(),
        Model::Demand => format!(
            "of {} terminals' worth of demand{} is met close by",
            placed.demand_total.unwrap_or_default(),
            origin("demand_total")
        ),
        Model::PCentre => "km, the longest distance from a zone to its nearest station".to_owned(),
        Model::SetCover => {
            format!("(the new sites that put every zone within {cover_km} km of a station)")
        }
        Model::MaxCover => format!(
            "of the zones' weight ({}%) is within {cover_km} km of a station",
            number((1000.0 * covered + 1e-9).floor() / 10.0, 1)
        ),
    };
    let decimals = if placed.model == Model::SetCover {
        0
    } else {
        3
    };
    let mut facts = vec![
        (
            "Objective",
            format!("{} {meaning}", number(placed.objective, decimals)),
        ),
        ("Status", evidence(placed)),
        (
            "Mean distance",
            format!("{} km to the nearest station", number(placed.mean_km, 2)),
        ),
        (
            "Longest distance",
            if placed.longest_km.is_finite() {
                format!("{} km", number(placed.longest_km, 2))
            } else {
                "some zones reach no station".to_owned()
            },
        ),
    ];
    if let Some(radii) = placed.radii {
        facts.extend([
            (
                "Close radius",
                format!(
                    "{} km{}: a terminal serves the zones this near",
                    radii.close_km,
                    origin("close_km")
                ),
            ),
            (
                "Far radius",
                format!(
                    "{} km{}: every zone has a terminal this near",
                    radii.far_km,
                    origin("far_km")
                ),
            ),
        ]);
    }
    facts.push(("Travel", region.travel.describe()));
    facts
}

/// Rounded up to two significant digits, so that it never claims more than was proven.
fn percent(share: f64) -> String {
    let decimals = (1.0 - (100.0 * share).log10().floor()).clamp(0.0, 9.0);
    let step = 10_f64.powf(decimals);
    format!(
        "{}%",
        number((100.0 * share * step).ceil() / step, decimals as usize)
    )
}
