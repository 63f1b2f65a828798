//! What is worked out about zones once every file is read: their size and their weight.

use geo::{Area, ChamberlainDuquetteArea};

use super::locator::Nearest;
use crate::error::{Error, Result};
use crate::study::{Crs, Demand, Site, Zone};
use crate::travel::Travel;

/// The mean distance between two points of a square of side 1.
const ACROSS_A_SQUARE: f64 = 0.5214;
/// The side of a zone that nothing measures.
const USUAL_SIDE_KM: f64 = 0.5;
/// Demand is out of reach of a site beyond this, and the other way round.
const REACH_KM: f64 = 10.0;

/// Turns the trips' straight `inner_km` into driven km, and fills the rest from each zone's size:
/// its area, or the distance to its nearest neighbour.
pub(super) fn fill_inner_km(zones: &mut [Zone], crs: Crs, matrix: Option<&[f64]>, detour: f64) {
    let points: Vec<_> = zones.iter().map(|zone| zone.point).collect();
    let nearest = std::cell::LazyCell::new(|| Nearest::new(crs, points.iter().copied()));
    for (position, zone) in zones.iter_mut().enumerate() {
        let by_area = zone.outline.as_ref().map(|outline| match crs {
            Crs::Geographic => outline.chamberlain_duquette_unsigned_area(),
            Crs::Planar => outline.unsigned_area(),
        });
        let by_neighbour =
            || Some(crs.straight_km(zone.point?, points[nearest.beside(zone.point?)? as usize]?));
        let by_matrix = || {
            let row = matrix?.chunks(matrix?.len() / points.len()).nth(position)?;
            Some(
                row.iter()
                    .copied()
                    .filter(|km| km.is_normal())
                    .reduce(f64::min)?
                    / detour,
            )
        };
        if zone.inner_km == 0.0 {
            let side = by_area
                .filter(|area| area.is_normal())
                .map(|area| area.sqrt() / 1000.0);
            zone.inner_km = ACROSS_A_SQUARE
                * side
                    .or_else(by_neighbour)
                    .or_else(by_matrix)
                    .unwrap_or(USUAL_SIDE_KM);
        }
        zone.inner_km *= detour;
    }
}

/// Weighs each zone by the kWh a day of the trips that end in it.
pub(super) fn weigh(
    zones: &mut [Zone],
    demand: &Demand,
    travel: &Travel,
    kwh_per_km: f64,
) -> Result<()> {
    let zone_km = travel.zone_km()?;
    zones.iter_mut().for_each(|zone| zone.weight = 0.0);
    for pair in demand
        .flows
        .chunk_by(|a, b| (a.origin, a.destination) == (b.origin, b.destination))
    {
        let (origin, destination) = (pair[0].origin, pair[0].destination);
        let zone = &mut zones[destination as usize];
        let km = if origin == destination {
            zone.inner_km
        } else {
            zone_km(origin, destination)
        };
        if km.is_finite() {
            zone.weight += pair
                .iter()
                .map(|flow| demand.recorded_trips(flow))
                .sum::<f64>()
                * km
                * kwh_per_km;
        }
    }
    if zones.iter().all(|zone| zone.weight == 0.0) {
        return Err(Error::input(
            "no trip covers any distance that can be driven",
            "check the zones' coordinates, the matrix or the roads",
        ));
    }
    Ok(())
}

/// A warning if the sites and the demand are in different places.
pub(super) fn overlap(zones: &[Zone], sites: &[Site], crs: Crs) -> Option<String> {
    let nearest = Nearest::new(crs, sites.iter().map(|site| site.point));
    let gap = |zone: &Zone| {
        Some((
            crs.straight_km(zone.point?, sites[nearest.to(zone.point?)? as usize].point?),
            zone.weight,
            zone.inner_km,
        ))
    };
    let gaps: Vec<(f64, f64, f64)> = zones.iter().filter_map(gap).collect();
    let closest = gaps.iter().map(|gap| gap.0).reduce(f64::min)?;
    let far: f64 = gaps
        .iter()
        .filter(|gap| gap.0 > REACH_KM.max(gap.2))
        .map(|gap| gap.1)
        .sum();
    let swapped = |zone: &Zone| {
        let point = crate::study::Point::new(zone.point?.y(), zone.point?.x());
        Some(crs.straight_km(point, sites[nearest.to(point)? as usize].point?))
    };
    let remedy = match median(zones.iter().filter_map(swapped)) {
        Some(km) if km < REACH_KM => {
            "they would overlap if latitude and longitude were swapped in one of the files"
        }
        _ => {
            "check that both files cover one area, in one coordinate system and unit, and that latitude and longitude are not swapped"
        }
    };
    let share = far / gaps.iter().map(|gap| gap.1).sum::<f64>();
    (share > 0.5).then(|| {
        format!(
            "sites and demand do not overlap: {:.0}% of the demand is over {REACH_KM} km from every site, and the closest is {closest:.1} km away; {remedy}",
            100.0 * share
        )
    })
}

/// The middle of the values that are neither zero nor infinite.
pub(super) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|value| value.is_normal()).collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
