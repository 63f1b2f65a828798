//! A model of car, and the power that it takes.

/// Some measured curves end at nothing, and such a charge would never end.
const LEAST_KW: f64 = 3.0;
/// A car with no curve of its own: (state of charge, share of its highest DC power).
const TAPER: [(f64, f64); 4] = [(0.0, 1.0), (0.5, 1.0), (0.8, 0.4), (1.0, 0.1)];
/// A car with no stated limits takes this on AC, and this many times its battery an hour on DC.
pub(crate) const USUAL_AC_KW: f64 = 11.0;
pub(crate) const USUAL_DC_RATE: f64 = 1.5;

/// Synthetic classes: name, usable kWh, kWh for 100 km, kW on AC, and (percent, kW) on DC.
type Class = (&'static str, f64, f64, f64, &'static [(f64, f64)]);

#[rustfmt::skip]
const CLASSES: [Class; 4] = [
    ("compact", 45.0, 16.0, 7.0, &[(0.0, 55.0), (45.0, 60.0), (80.0, 30.0), (100.0, 7.0)]),
    ("saloon", 60.0, 16.5, 11.0, &[(0.0, 110.0), (35.0, 125.0), (60.0, 85.0), (80.0, 50.0), (100.0, 10.0)]),
    ("suv", 75.0, 19.5, 11.0, &[(0.0, 150.0), (40.0, 170.0), (60.0, 115.0), (80.0, 70.0), (100.0, 12.0)]),
    ("van", 70.0, 26.0, 11.0, &[(0.0, 90.0), (40.0, 100.0), (80.0, 45.0), (100.0, 9.0)]),
];

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Car {
    pub name: String,
    pub usable_kwh: f64,
    pub kwh_per_km: f64,
    /// Zero where it cannot use that current.
    pub ac_max_kw: f64,
    pub dc_max_kw: f64,
    /// (state of charge from 0 to 1, kW), in rising order. Empty for the generic taper.
    pub curve: Vec<(f64, f64)>,
    /// Its part of the fleet, in any unit.
    pub count: f64,
}

impl Car {
    pub fn classes() -> impl Iterator<Item = Self> {
        CLASSES
            .into_iter()
            .map(|(name, usable_kwh, kwh_per_100km, ac_max_kw, curve)| Self {
                name: name.to_owned(),
                usable_kwh,
                kwh_per_km: kwh_per_100km / 100.0,
                ac_max_kw,
                dc_max_kw: curve.iter().map(|point| point.1).fold(0.0, f64::max),
                curve: curve
                    .iter()
                    .map(|&(percent, kw)| (percent / 100.0, kw))
                    .collect(),
                count: 1.0,
            })
    }

    pub fn can_use(&self, is_ac: bool) -> bool {
        self.limit(is_ac) > 0.0
    }

    /// The most kW that it takes.
    pub fn limit(&self, is_ac: bool) -> f64 {
        if is_ac {
            self.ac_max_kw
        } else {
            self.dc_max_kw
        }
    }

    /// The power that it takes from a terminal, at a state of charge from 0 to 1.
    pub fn kw(&self, terminal_kw: f64, is_ac: bool, state: f64) -> f64 {
        let own = if self.curve.is_empty() {
            let highest = if self.dc_max_kw > 0.0 {
                self.dc_max_kw
            } else {
                USUAL_DC_RATE * self.usable_kwh
            };
            between(&TAPER, state) * highest
        } else {
            between(&self.curve, state)
        };
        own.max(LEAST_KW).min(self.limit(is_ac)).min(terminal_kw)
    }
}

/// Linear between the points, and level beyond them.
fn between(points: &[(f64, f64)], x: f64) -> f64 {
    let next = points.partition_point(|point| point.0 <= x);
    let ((x0, y0), (x1, y1)) = (
        points[next.saturating_sub(1)],
        points[next.min(points.len() - 1)],
    );
    if x1 > x0 {
        y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    } else {
        y0
    }
}
