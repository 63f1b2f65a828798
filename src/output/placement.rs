//! One placement, as text and as JSON.

use serde_json::{Value, json};

use super::figures::FORMAT;
use super::layout;
use super::phrases::{brief, row, wrapped};
use super::table::{aligned, headed, optional};
use crate::region::Region;
use crate::siting::{Model, Placed, Status};
use crate::study::Layout;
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
    let stopped = "stopped early by the time limit or Ctrl-C";
    match placed.status {
        Status::Optimal => "optimal: no layout does better, and that is proven".to_owned(),
        Status::WithinGap => within,
        Status::TimeLimit if placed.gap.is_finite() => format!("{stopped}; {within}"),
        Status::TimeLimit => format!("{stopped}, before any demand was met"),
    }
}

/// What that rests on.
pub(crate) fn proof(placed: &Placed) -> String {
    let radii = placed.radii.map(|radii| {
        let [close, far] = [radii.close_km, radii.far_km].map(brief);
        format!(" (close {close} km, far {far} km)")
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
    let existing = optional((total > new).then(|| format!(" and {} existing", total - new)));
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
        stations(region, &placed.layout),
    );
    text += &aligned(facts(region, placed, is_given), 2);
    if let Some(radii) = placed.radii.filter(|_| !placed.exempt_zones.is_empty()) {
        let shown: Vec<&str> = exempt_ids(region, placed).take(ZONES_SHOWN).collect();
        let more = match placed.exempt_zones.len() - shown.len() {
            0 => String::new(),
            more => format!(", and {more} more that --json lists"),
        };
        let zones = count(placed.exempt_zones.len(), "zone");
        let ids = shown.join(", ").replace(char::is_control, " ");
        let km = radii.far_km;
        text += &format!(
            "\nExempt from the far rule, with no site within {km} km, {zones}: {ids}{more}.\n"
        );
    }
    text.extend(placed.notes.iter().map(|note| format!("\n{note}\n")));
    text
}

fn exempt_ids<'a>(region: &'a Region, placed: &'a Placed) -> impl Iterator<Item = &'a str> {
    let zones = placed.exempt_zones.iter();
    zones.map(|&zone| region.zones[zone].id.as_str())
}

fn stations(region: &Region, layout: &Layout) -> String {
    let rows = layout.stations().map(|(site, terminals)| {
        let site = &region.sites[site];
        let (name, new) = (optional(site.name.as_ref()), terminals - site.existing);
        vec![
            site.id.clone(),
            name,
            terminals.to_string(),
            new.to_string(),
        ]
    });
    let mut rows = headed(&["Site", "Name", "Terminals", "New"], rows);
    let sites = || layout.stations().map(|(site, _)| &region.sites[site]);
    if sites().all(|site| site.existing == 0) {
        rows.iter_mut().for_each(|row| _ = row.pop());
    }
    let has_names = sites().any(|site| site.name.is_some());
    if !has_names {
        rows.iter_mut().for_each(|row| _ = row.remove(1));
    }
    aligned(rows, 1 + usize::from(has_names))
}

fn facts(region: &Region, placed: &Placed, is_given: impl Fn(&str) -> bool) -> Vec<Vec<String>> {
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
    let is_count = placed.model == Model::SetCover;
    let objective = number(placed.objective, if is_count { 0 } else { 3 });
    let mean = format!("{} km to the nearest station", number(placed.mean_km, 2));
    let longest = match placed.longest_km {
        km if km.is_finite() => format!("{} km", number(km, 2)),
        _ => "some zones reach no station".to_owned(),
    };
    let mut facts = vec![
        row("Objective", [format!("{objective} {meaning}")]),
        row("Status", [evidence(placed)]),
        row("Mean distance", [mean]),
        row("Longest distance", [longest]),
    ];
    if let Some(radii) = placed.radii {
        let radius = |km: f64, key| format!("{km} km{}: ", origin(key));
        let close = radius(radii.close_km, "close_km") + "a terminal serves the zones this near";
        let far = radius(radii.far_km, "far_km") + "every zone has a terminal this near";
        facts.extend([row("Close radius", [close]), row("Far radius", [far])]);
    }
    facts.push(row("Travel", [region.travel.describe()]));
    facts
}

/// Rounded up to two significant digits, so that it never claims more than was proven.
fn percent(share: f64) -> String {
    let decimals = (1.0 - (100.0 * share).log10().floor()).clamp(0.0, 9.0);
    let step = 10_f64.powf(decimals);
    number((100.0 * share * step).ceil() / step, decimals as usize) + "%"
}
