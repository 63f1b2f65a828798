//! The hours that taxis queue at a station in a day, as a function of its load.

use super::Piece;

/// An hour's steady state is never reached past this use, so from there the queue grows in a line.
const SATURATED: f64 = 0.9;
/// The pieces of the curve end at these shares of what the terminals could give without a break.
const ENDS: [f64; 12] = [
    0.08, 0.16, 0.24, 0.31, 0.38, 0.45, 0.52, 0.59, 0.66, 0.74, 0.83, 0.92,
];

/// Some terminals that are alike.
pub(crate) struct Service {
    pub terminals: u32,
    /// Of one session.
    pub hours: f64,
    /// The share of the day's sessions that begin in each hour.
    pub arrivals: [f64; 24],
    /// The hours a day for which the station is open.
    pub open_hours: f64,
}

/// The mean number of taxis that wait for `terminals` under an offered load, by Erlang's formula C.
pub(crate) fn waiting(terminals: u32, load: f64) -> f64 {
    let servers = f64::from(terminals);
    let steady = |load: f64| {
        let blocked = (1..=terminals).fold(1.0, |blocked, server| {
            load * blocked / (f64::from(server) + load * blocked)
        });
        let busy = load / servers;
        blocked / (1.0 - busy * (1.0 - blocked)) * busy / (1.0 - busy)
    };
    let (edge, step) = (SATURATED * servers, 1e-4 * servers);
    if load <= edge {
        return steady(load);
    }
    steady(edge) + (load - edge) * (steady(edge) - steady(edge - step)) / step
}

impl Service {
    /// For each hour, the terminals that one session a day would keep busy. A long session spreads
    /// its load over the hours after it begins.
    fn loads(&self) -> [f64; 24] {
        let mut loads = [0.0; 24];
        for later in 0..self.hours.ceil() as usize {
            let part = (self.hours - later as f64).min(1.0);
            (0..24).for_each(|hour| loads[(hour + later) % 24] += self.arrivals[hour] * part);
        }
        loads
    }

    /// The curve in straight pieces, with slopes in hours for each session.
    pub fn pieces(&self) -> Vec<Piece> {
        let (loads, most) = (
            self.loads(),
            f64::from(self.terminals) * self.open_hours / self.hours,
        );
        let mut before = (0.0, 0.0);
        let piece = |share: f64| {
            let sessions = share * most;
            let hours: f64 = loads
                .iter()
                .map(|load| waiting(self.terminals, load * sessions))
                .sum();
            let (width, rise) = (sessions - before.0, hours - before.1);
            before = (sessions, hours);
            Piece {
                width,
                slope: rise / width,
            }
        };
        ENDS.map(piece).into()
    }
}
