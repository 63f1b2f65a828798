//! The projection that all of a report's maps share.

use super::charts::{extent, tenth};
use crate::region::Region;
use crate::study::{Crs, Layout, Point, Zone};

/// A map is this many units wide.
pub(super) const WIDTH: f64 = 1000.0;
/// The share of the demand that may lie off each edge of the first view.
const OFF_EACH_EDGE: f64 = 0.06;
const KM_PER_DEGREE: f64 = 111.195;

/// The latitude at which web maps end.
const LAST_LATITUDE: f64 = 85.051_128_78;

/// A view in the projection of street tiles, true to scale at its middle, of every station and the bulk of the demand.
pub(super) struct Frame {
    pub height: f64,
    pub units_per_km: f64,
    crs: Crs,
    /// As [`flat`] gives it.
    top_left: Point,
    /// The km in one step of either flat coordinate.
    km: f64,
}

impl Frame {
    /// `None` where the stations have no coordinates.
    pub fn around<'a>(region: &Region, layouts: impl Iterator<Item = &'a Layout>) -> Option<Self> {
        let stations: Vec<Point> = layouts
            .flat_map(|layout| layout.stations())
            .filter_map(|(site, _)| region.sites[site].point)
            .collect();
        let range = |coordinate: fn(Point) -> f64| {
            let values = stations.iter().copied().map(coordinate);
            extent(values.chain(bulk(region, coordinate)))
        };
        stations.first()?;
        let ((west, east), (south, north)) = (range(Point::x), range(Point::y));
        let km = match region.crs {
            Crs::Geographic => KM_PER_DEGREE * south.midpoint(north).to_radians().cos().max(0.01),
            Crs::Planar => 0.001,
        };
        let [south, north] = [south, north].map(|y| flat(region.crs, Point::new(west, y)).y());
        let [across, up] = [east - west, north - south].map(|span| (span * km).max(0.5) * 1.3);
        let across = across.max(up / 1.2);
        let up = up.max(across * 0.6);
        let left = west.midpoint(east) - across / 2.0 / km;
        let top = south.midpoint(north) + up / 2.0 / km;
        Some(Self {
            height: (WIDTH * up / across).round(),
            units_per_km: WIDTH / across,
            crs: region.crs,
            top_left: Point::new(left, top),
            km,
        })
    }

    /// A point in map units, to a tenth.
    pub fn place(&self, point: impl Into<Point>) -> (f64, f64) {
        let offset = flat(self.crs, point.into()) - self.top_left;
        let units = |km: f64| tenth(km * self.units_per_km);
        (units(offset.x() * self.km), units(-offset.y() * self.km))
    }

    /// The left, the top and the side of the square that street tiles cut up. A flat plan has none.
    pub fn world(&self) -> Option<[f64; 3]> {
        let (left, top) = self.place(Point::new(-180.0, LAST_LATITUDE));
        (self.crs == Crs::Geographic).then_some([left, top, 360.0 * self.km * self.units_per_km])
    }

    /// Whether a place in map units shows when the map is zoomed right out.
    pub fn is_near(&self, (x, y): (f64, f64)) -> bool {
        (-1.5 * WIDTH..2.5 * WIDTH).contains(&x)
            && (-1.5 * self.height..2.5 * self.height).contains(&y)
    }
}

/// Mercator's projection, in degrees of longitude.
fn flat(crs: Crs, point: Point) -> Point {
    if crs == Crs::Planar {
        return point;
    }
    let latitude = point.y().clamp(-LAST_LATITUDE, LAST_LATITUDE).to_radians();
    Point::new(point.x(), latitude.tan().asinh().to_degrees())
}

/// The two values of a coordinate between which the bulk of the demand lies.
fn bulk(region: &Region, coordinate: fn(Point) -> f64) -> Vec<f64> {
    let weighted = |zone: &Zone| Some((coordinate(zone.point?), zone.weight));
    let mut zones = Vec::from_iter(region.zones.iter().filter_map(weighted));
    zones.sort_by(|a, b| a.0.total_cmp(&b.0));
    let total: f64 = zones.iter().map(|zone| zone.1).sum();
    let quantile = |share: f64| {
        let mut left = share * total;
        zones.iter().find_map(|&(value, weight)| {
            left -= weight;
            (left <= 0.0).then_some(value)
        })
    };
    let shares = [OFF_EACH_EDGE, 1.0 - OFF_EACH_EDGE];
    shares.into_iter().filter_map(quantile).collect()
}
