//! A layout as CSV and as JSON.

use serde_json::{Value, json};

use super::table::{csv_text, optional};
use crate::region::Region;
use crate::study::{Charger, ChargerGroup, Crs, Layout, Site, cell};

fn coordinates(crs: Crs, site: &Site) -> [(&'static str, Option<f64>); 2] {
    let x = site.point.map(|point| point.x());
    let y = site.point.map(|point| point.y());
    match crs {
        Crs::Geographic => [("lat", y), ("lon", x)],
        Crs::Planar => [("x", x), ("y", y)],
    }
}

/// The layout file, which reads back as it is. A site has a row for each kind of terminal.
pub(crate) fn csv(region: &Region, layout: &Layout) -> String {
    let has_point = |(site, _): (usize, u32)| region.sites[site].point.is_some();
    let is_placed = layout.stations().any(has_point);
    let axis_count = if is_placed { 2 } else { 0 };
    let axes = |site: &Site| coordinates(region.crs, site).into_iter().take(axis_count);
    let mut header = vec!["site", "terminals"];
    header.extend(axes(&Site::default()).map(|(axis, _)| axis));
    header.extend(["name", "existing", "new", "charger", "charge_kw", "current"]);
    let rows = layout.groups(&region.sites).into_iter().map(|group| {
        let site = &region.sites[group.site];
        let kind = &region.operation.chargers[group.charger];
        let mut row = vec![cell::guard(&site.id).into(), group.terminals.to_string()];
        row.extend(axes(site).map(|(_, value)| optional(value)));
        row.extend([
            cell::guard(site.name.as_deref().unwrap_or_default()).into_owned(),
            group.existing(&region.sites).to_string(),
            group.new_terminals(&region.sites).to_string(),
            cell::guard(&kind.name).into_owned(),
            kind.kw.to_string(),
            kind.current().to_owned(),
        ]);
        row
    });
    csv_text(&header, rows)
}

/// The `layout` array of every JSON result.
pub(crate) fn json(region: &Region, layout: &Layout) -> Value {
    let entry = |group: ChargerGroup| {
        let site = &region.sites[group.site];
        let kind = &region.operation.chargers[group.charger];
        let mut entry = json!({
            "site": site.id,
            "terminals": group.terminals,
            "existing": group.existing(&region.sites),
            "charger": kind.name,
            "charge_kw": kind.kw,
        });
        if let Some(name) = &site.name {
            entry["name"] = json!(name);
        }
        for (axis, value) in coordinates(region.crs, site) {
            if let Some(value) = value {
                entry[axis] = value.into();
            }
        }
        entry
    };
    Value::from_iter(layout.groups(&region.sites).into_iter().map(entry))
}

/// Such as `150 kW`, or `2 x 150 kW + 4 x 22 kW` for several kinds.
pub(crate) fn powers(
    chargers: &[Charger],
    groups: impl IntoIterator<Item = ChargerGroup>,
) -> String {
    let mut kinds = Vec::from_iter(chargers.iter().map(|kind| (kind.kw, 0)));
    for group in groups {
        kinds[group.charger].1 += group.terminals;
    }
    kinds.retain(|&(_, terminals)| terminals > 0);
    kinds.sort_by(|a, b| b.0.total_cmp(&a.0));
    let part = |(kw, terminals): &(f64, u32)| format!("{terminals} x {kw} kW");
    match kinds[..] {
        [(kw, _)] => format!("{kw} kW"),
        _ => Vec::from_iter(kinds.iter().map(part)).join(" + "),
    }
}
