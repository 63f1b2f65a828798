//! A layout as CSV and as JSON.

use serde_json::{Map, Value};

use super::table::csv_text;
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
    let placed = layout
        .stations()
        .any(|(site, _)| region.sites[site].point.is_some());
    let axes = |site: &Site| {
        coordinates(region.crs, site)
            .into_iter()
            .filter(move |_| placed)
    };
    let mut header = vec!["site", "terminals"];
    header.extend(axes(&Site::default()).map(|(axis, _)| axis));
    header.extend(["name", "existing", "new", "charger", "charge_kw", "current"]);
    let rows = layout.groups(&region.sites).into_iter().map(|group| {
        let site = &region.sites[group.site];
        let kind = &region.operation.chargers[group.charger];
        let terminals = group.terminals;
        let mut row = vec![cell::guard(&site.id).into_owned(), terminals.to_string()];
        row.extend(
            axes(site).map(|(_, value)| value.map(|value| value.to_string()).unwrap_or_default()),
        );
        row.push(cell::guard(site.name.as_deref().unwrap_or_default()).into_owned());
        row.extend(
            [
                group.existing(&region.sites),
                group.new_terminals(&region.sites),
            ]
            .map(|count| count.to_string()),
        );
        row.extend([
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
        let terminals = group.terminals;
        let mut entry = Map::new();
        entry.insert("site".into(), site.id.as_str().into());
        entry.insert("terminals".into(), terminals.into());
        entry.insert("existing".into(), group.existing(&region.sites).into());
        entry.insert("charger".into(), kind.name.as_str().into());
        entry.insert("charge_kw".into(), kind.kw.into());
        entry.extend(
            site.name
                .as_deref()
                .map(|name| ("name".into(), name.into())),
        );
        entry.extend(
            coordinates(region.crs, site)
                .into_iter()
                .filter_map(|(axis, value)| Some((axis.into(), value?.into()))),
        );
        Value::Object(entry)
    };
    layout
        .groups(&region.sites)
        .into_iter()
        .map(entry)
        .collect()
}

/// Such as `150 kW`, or `2 x 150 kW + 4 x 22 kW` for several kinds.
pub(crate) fn powers(
    chargers: &[Charger],
    groups: impl IntoIterator<Item = ChargerGroup>,
) -> String {
    let mut terminals = vec![0; chargers.len()];
    groups
        .into_iter()
        .for_each(|group| terminals[group.charger] += group.terminals);
    let mut kinds: Vec<(f64, u32)> = chargers
        .iter()
        .map(|kind| kind.kw)
        .zip(terminals)
        .filter(|kind| kind.1 > 0)
        .collect();
    kinds.sort_by(|a, b| b.0.total_cmp(&a.0));
    match kinds[..] {
        [(kw, _)] => format!("{kw} kW"),
        _ => kinds
            .iter()
            .map(|(kw, terminals)| format!("{terminals} x {kw} kW"))
            .collect::<Vec<_>>()
            .join(" + "),
    }
}
