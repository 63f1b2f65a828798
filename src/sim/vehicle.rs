//! A car's battery: what driving takes out of it, and what a terminal puts in.
//!
//! A charge is held as the distance that it is good for in that car. Plans then add up exactly,
//! and a dispatcher needs to know nothing of the car. Only this file turns it into kWh.

use crate::study::{Metres, Seconds};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Vehicle {
    /// On a full battery.
    pub range: Metres,
    pub kwh_per_km: f64,
}

/// How one car charges at one terminal.
#[derive(Debug, Clone, Copy)]
pub(super) struct Curve {
    full: Metres,
    metres_a_second: f64,
}

impl Vehicle {
    pub fn kwh(&self, charge: Metres) -> f64 {
        charge.km() * self.kwh_per_km
    }

    pub fn battery_kwh(&self) -> f64 {
        self.kwh(self.range)
    }

    pub(super) fn curve(&self, terminal_kw: f64) -> Curve {
        Curve {
            full: self.range,
            metres_a_second: terminal_kw / self.kwh_per_km / 3.6,
        }
    }
}

impl Curve {
    /// The range gained in `length` at the terminal.
    pub fn gain(&self, length: Seconds) -> Metres {
        Metres((f64::from(length.0) * self.metres_a_second) as i32)
    }

    /// The longest charge that does not take a battery from `charge` past `level`.
    pub fn time_to_reach(&self, level: Metres, charge: Metres) -> Seconds {
        Seconds((f64::from((level - charge).0.max(0)) / self.metres_a_second) as i32)
    }

    pub fn time_to_fill(&self, charge: Metres) -> Seconds {
        self.time_to_reach(self.full, charge)
    }

    /// Charges last whole seconds, so filling a battery may stop this far short.
    pub fn as_good_as_full(&self) -> Metres {
        self.full - self.gain(Seconds(1)) - Metres(2)
    }
}
