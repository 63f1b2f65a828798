//! A car's battery: what driving takes out of it, and what a terminal puts in.
//!
//! A charge is held as the distance that it is good for in that car. Plans then add up exactly,
//! and a dispatcher needs to know nothing of the car. Only this file turns it into kWh.

use std::sync::Arc;

use crate::study::{Car, Metres, Seconds};

/// A curve is followed in this many steps of charge.
const STEPS: usize = 1000;
/// Where a named car stops on DC, since the rest is slow.
pub(super) const DC_STOP: f64 = 0.8;

/// One kind of car in the fleet.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Vehicle {
    /// On a full battery.
    pub range: Metres,
    pub kwh_per_km: f64,
    /// Its share of the fleet.
    pub share: f64,
    /// `None` for the paper's car, which takes whatever a terminal gives.
    pub model: Option<Arc<Car>>,
}

/// What a car plugs into, and how it is used.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Outlet {
    pub kw: f64,
    pub is_ac: bool,
    /// The time of a session in which no power flows.
    pub plug: Seconds,
    /// The share of the battery at which a session stops, if not the car's usual one.
    pub stop: Option<f64>,
}

/// How one car charges at one outlet. A session's length includes the time to plug in.
#[derive(Debug, Clone)]
pub(super) struct Curve {
    full: Metres,
    pub stop: Metres,
    pub plug: Seconds,
    kwh_per_metre: f64,
    /// The highest rate of charging. Where `seconds` is empty, the rate is constant.
    metres_a_second: f64,
    /// The time from empty to each step of charge.
    seconds: Vec<f64>,
}

impl Vehicle {
    pub fn kwh(&self, charge: Metres) -> f64 {
        charge.km() * self.kwh_per_km
    }

    pub fn battery_kwh(&self) -> f64 {
        self.kwh(self.range)
    }

    pub fn can_use(&self, is_ac: bool) -> bool {
        self.model.as_ref().is_none_or(|model| model.can_use(is_ac))
    }

    /// `None` where the car cannot use the outlet.
    pub(super) fn curve(&self, outlet: Outlet) -> Option<Curve> {
        let speed = |kw: f64| kw / self.kwh_per_km / 3.6;
        let is_cut_short = self.model.is_some() && !outlet.is_ac;
        let stop = outlet
            .stop
            .unwrap_or(if is_cut_short { DC_STOP } else { 1.0 });
        let mut curve = Curve {
            full: self.range,
            stop: Metres::from_km(self.range.km() * stop),
            plug: outlet.plug,
            kwh_per_metre: self.kwh_per_km / 1000.0,
            metres_a_second: speed(outlet.kw),
            seconds: Vec::new(),
        };
        if let Some(model) = &self.model {
            if !model.can_use(outlet.is_ac) {
                return None;
            }
            (curve.metres_a_second, curve.seconds) = (0.0, vec![0.0]);
            for step in 0..STEPS {
                let speed =
                    speed(model.kw(outlet.kw, outlet.is_ac, (step as f64 + 0.5) / STEPS as f64));
                curve
                    .seconds
                    .push(curve.seconds[step] + curve.step() / speed);
                curve.metres_a_second = curve.metres_a_second.max(speed);
            }
        }
        Some(curve)
    }

    /// The kWh and the hours of a session from a share of the battery to its stop.
    pub(super) fn session(&self, outlet: Outlet, from: f64) -> Option<(f64, f64)> {
        let curve = self.curve(outlet)?;
        let from = Metres::from_km(self.range.km() * from).min(Metres(curve.stop.0 - 1));
        let seconds = f64::from(outlet.plug.0) + curve.seconds_between(from, curve.stop);
        Some((self.kwh(curve.stop - from), seconds / 3600.0))
    }
}

impl Curve {
    fn step(&self) -> f64 {
        f64::from(self.full.0) / STEPS as f64
    }

    fn seconds_from_empty(&self, charge: Metres) -> f64 {
        let position = f64::from(charge.0) / self.step();
        let step = (position as usize).min(STEPS - 1);
        self.seconds[step]
            + (self.seconds[step + 1] - self.seconds[step]) * (position - step as f64)
    }

    fn seconds_between(&self, charge: Metres, level: Metres) -> f64 {
        if self.seconds.is_empty() {
            return f64::from((level - charge).0) / self.metres_a_second;
        }
        self.seconds_from_empty(level) - self.seconds_from_empty(charge)
    }

    fn metres(&self, charge: Metres, length: Seconds) -> f64 {
        let flowing = f64::from((length - self.plug).0.max(0));
        if self.seconds.is_empty() || flowing == 0.0 {
            return flowing * self.metres_a_second;
        }
        let end = self.seconds_from_empty(charge) + flowing;
        let step = self
            .seconds
            .partition_point(|&seconds| seconds <= end)
            .clamp(1, STEPS)
            - 1;
        let within = (end - self.seconds[step]) / (self.seconds[step + 1] - self.seconds[step]);
        (step as f64 + within.min(1.0)) * self.step() - f64::from(charge.0)
    }

    /// The range that a battery at `charge` gains in the first `length` of a session.
    pub fn gain(&self, charge: Metres, length: Seconds) -> Metres {
        Metres(self.metres(charge, length) as i32)
    }

    /// The same gain in kWh.
    pub fn kwh(&self, charge: Metres, length: Seconds) -> f64 {
        self.metres(charge, length) * self.kwh_per_metre
    }

    /// The longest session that does not take a battery from `charge` past `level`. Zero where
    /// that would gain nothing.
    pub fn time_to_reach(&self, level: Metres, charge: Metres) -> Seconds {
        match self.seconds_between(charge, level) as i32 {
            ..=0 => Seconds::ZERO,
            seconds => self.plug + Seconds(seconds.min(Seconds::ENDLESS.0)),
        }
    }

    /// The shortest session that takes a battery from `charge` to `level`, or beyond.
    pub fn time_to_pass(&self, level: Metres, charge: Metres) -> Seconds {
        self.time_to_reach(level, charge).max(self.plug) + Seconds(1)
    }

    /// Up to the level at which a session stops.
    pub fn time_to_fill(&self, charge: Metres) -> Seconds {
        self.time_to_reach(self.stop, charge)
    }

    /// Charges last whole seconds, so filling a battery may stop this far short.
    pub fn nearly_full(&self) -> Metres {
        self.stop - Metres(self.metres_a_second as i32) - Metres(2)
    }
}
