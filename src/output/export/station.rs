//! A layout's stations, as every format needs them.

use crate::error::{Error, Result};
use crate::region::Region;
use crate::study::{Charger, ChargerGroup, Crs, Layout, Point, Site};

/// The terminals of one kind, at a site that has a place.
pub(super) struct Station<'a> {
    pub kind: &'a Charger,
    /// What each terminal can give at once, within the site's limit.
    pub kw: f64,
    pub existing: u32,
    pub site: &'a Site,
    pub terminals: u32,
    pub point: Point,
}

pub(super) fn stations<'a>(region: &'a Region, layout: &Layout) -> Result<Vec<Station<'a>>> {
    let (groups, chargers) = (layout.groups(&region.sites), &region.operation.chargers);
    let station = |group: &ChargerGroup| {
        let (site, kind) = (&region.sites[group.site], &chargers[group.charger]);
        let point = site.point.ok_or_else(|| {
            let remedy = "give --sites with lat and lon, or add those columns to the layout";
            Error::input(format!("site \"{}\" has no coordinates", site.id), remedy)
        })?;
        let at_site = groups.iter().filter(|other| other.site == group.site);
        Ok(Station {
            site,
            kind,
            kw: kind.kw.min(site.fair_share(at_site, chargers)),
            terminals: group.terminals,
            existing: group.existing(&region.sites),
            point,
        })
    };
    groups.iter().map(station).collect()
}

/// The stations, for a `tool` that needs their latitude and longitude.
pub(super) fn on_earth<'a>(
    region: &'a Region,
    layout: &Layout,
    tool: &str,
) -> Result<Vec<Station<'a>>> {
    let stations = stations(region, layout)?;
    match region.crs {
        Crs::Geographic => Ok(stations),
        Crs::Planar => Err(Error::input(
            format!("{tool} needs latitude and longitude, and this study has planar x and y"),
            "give the sites lat and lon, or export as csv",
        )),
    }
}

/// An id for each of `wanted`, numbered where it would repeat another or one that is `taken`.
pub(super) fn unique_ids(wanted: impl Iterator<Item = String>, taken: &[&String]) -> Vec<String> {
    let mut taken = rustc_hash::FxHashSet::from_iter(taken.iter().copied().cloned());
    let mut ids = Vec::from_iter(wanted);
    // Ids that are free go first, so that no numbered id takes a site's own.
    let repeats = Vec::from_iter(ids.iter_mut().filter(|id| !taken.insert(id.to_string())));
    for id in repeats {
        let mut numbered = (2..).map(|number| format!("{id}_{number}"));
        let free = numbered.find(|numbered| taken.insert(numbered.clone()));
        *id = free.expect("some number is free");
    }
    ids
}
