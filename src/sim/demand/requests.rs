//! One replication's requests, in the order in which the dispatcher hears of them.

use std::cmp::Reverse;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::pattern::Pattern;
use crate::sim::geography::Grid;
use crate::sim::random::{Purpose, Random, random_stream};
use crate::sim::setup::Setup;
use crate::study::Seconds;
use crate::travel::Drive;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::sim) struct Request {
    pub id: u64,
    pub is_hail: bool,
    /// When the dispatcher hears of it.
    pub made: Seconds,
    /// When the customer wants to leave.
    pub wanted: Seconds,
    pub origin: u32,
    pub destination: u32,
    /// The trip at its mean duration, which is all that a dispatcher may know.
    pub ride: Drive,
    /// What the trip will really take. Only the fleet reads it.
    pub duration: Seconds,
}

/// Draws an hour at a time, so that a long run needs no more memory than a short one.
pub(in crate::sim) struct Requests<'a> {
    pattern: &'a dyn Pattern,
    grid: &'a Grid,
    setup: &'a Setup,
    scale: f64,
    replication: u64,
    trips: Random,
    customers: Random,
    /// The next hour to draw, counted from the end of the warm-up.
    hour: i32,
    /// Latest first.
    pending: Vec<Request>,
    drawn: u64,
}

impl<'a> Requests<'a> {
    pub fn new(
        pattern: &'a dyn Pattern,
        grid: &'a Grid,
        setup: &'a Setup,
        replication: u64,
    ) -> Self {
        Self {
            pattern,
            grid,
            setup,
            scale: setup.daily_trips / pattern.daily_trips().unwrap_or(1.0),
            replication,
            trips: random_stream(setup.seed, replication, Purpose::Trips),
            customers: random_stream(setup.seed, replication, Purpose::Customers),
            hour: (-setup.warmup.0).div_euclid(3600),
            pending: Vec::new(),
            drawn: 0,
        }
    }

    fn undrawn_from(&self) -> Seconds {
        self.setup.warmup + Seconds(self.hour * 3600)
    }

    /// An automatic warm-up differs in length between layouts. To keep common random numbers, each
    /// of its days has its own streams, numbered back from the first measured day.
    fn begin_day(&mut self) {
        let (number, purposes) = match self.hour / 24 {
            -1 => (self.replication, [Purpose::Trips, Purpose::Customers]),
            day => (
                self.replication ^ u64::from(day.unsigned_abs()) << 48,
                [Purpose::WarmupTrips, Purpose::WarmupCustomers],
            ),
        };
        [self.trips, self.customers] =
            purposes.map(|purpose| random_stream(self.setup.seed, number, purpose));
    }

    fn draw_hour(&mut self) {
        if self.setup.settles && self.hour < 0 && self.hour % 24 == 0 {
            self.begin_day();
        }
        let (setup, from) = (self.setup, self.undrawn_from());
        // A lognormal factor with a mean of 1.
        let sigma = setup.duration_spread.powi(2).ln_1p().sqrt();
        self.pattern.draw_hour(
            self.hour + 24 * setup.calendar.first_day,
            self.scale,
            &mut self.trips,
            &mut |second, origin, destination| {
                let wanted = from + second;
                if !(Seconds::ZERO..setup.end).contains(&wanted) {
                    return;
                }
                let [kind, advance, notice]: [f64; 3] = self.customers.random();
                let factor = (sigma * self.customers.sample::<f64, _>(StandardNormal)
                    - sigma * sigma / 2.0)
                    .exp();
                let is_hail = kind >= setup.booking_share;
                let notice = if !is_hail && advance < setup.advance_share {
                    f64::from(setup.advance.0) * (0.5 + notice)
                } else {
                    0.0
                };
                let ride = self.grid.ride(origin, destination);
                self.drawn += 1;
                self.pending.push(Request {
                    id: self.drawn,
                    is_hail,
                    made: (wanted - Seconds::from_secs(notice)).max(Seconds::ZERO),
                    wanted,
                    origin,
                    destination,
                    ride,
                    duration: Seconds::from_secs(f64::from(ride.time.0) * factor).max(Seconds(1)),
                });
            },
        );
        self.pending
            .sort_unstable_by_key(|request| Reverse((request.made, request.id)));
        self.hour += 1;
    }
}

impl Iterator for Requests<'_> {
    type Item = Request;

    fn next(&mut self) -> Option<Request> {
        let longest_notice = Seconds(self.setup.advance.0 * 3 / 2 + 1);
        while self.undrawn_from() < self.setup.end
            && self
                .pending
                .last()
                .is_none_or(|next| next.made + longest_notice >= self.undrawn_from())
        {
            self.draw_hour();
        }
        self.pending.pop()
    }
}
