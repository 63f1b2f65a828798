//! A layout as CSV and as JSON.

use serde_json::{Map, Value};

use super::table::csv_text;
use crate::region::Region;
use crate::study::{Crs, Layout, Site, cell};

fn coordinates(crs: Crs, site: &Site) -> [(&'static str, Option<f64>); 2] {
    let (x, y) = (
        site.point.map(|point| point.x()),
        site.point.map(|point| point.y()),
    );
    match crs {
        Crs::Geographic => [("lat", y), ("lon", x)],
        Crs::Planar => [("x", x), ("y", y)],
    }
}

/// The layout file, which reads back as it is.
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
    header.extend(["name", "existing", "new"]);
    let rows = layout.stations().map(|(site, terminals)| {
        let site = &region.sites[site];
        let mut row = vec![cell::guard(&site.id).into_owned(), terminals.to_string()];
        row.extend(
            axes(site).map(|(_, value)| value.map(|value| value.to_string()).unwrap_or_default()),
        );
        row.push(cell::guard(site.name.as_deref().unwrap_or_default()).into_owned());
        row.push(site.existing.min(terminals).to_string());
        row.push(terminals.saturating_sub(site.existing).to_string());
        row
    });
    csv_text(&header, rows)
}

/// The `layout` array of every JSON result.
pub(crate) fn json(region: &Region, layout: &Layout) -> Value {
    let entry = |(site, terminals): (usize, u32)| {
        let site = &region.sites[site];
        let mut entry = Map::new();
        entry.insert("site".into(), site.id.as_str().into());
        entry.insert("terminals".into(), terminals.into());
        entry.insert("existing".into(), site.existing.min(terminals).into());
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
    layout.stations().map(entry).collect()
}
