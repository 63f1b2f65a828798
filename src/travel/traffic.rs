//! Speed by the hour.
//!
//! The tables give each drive's time in steady traffic. A taxi works that off at each hour's rate,
//! and changes rate as the hour turns, so leaving later never gets it there sooner.

use crate::study::Seconds;

/// The rate of steady traffic. Whole numbers make every arrival exact.
const STEADY: i64 = 4096;
const DAY: i64 = Seconds::DAY.0 as i64;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Traffic {
    is_steady: bool,
    rates: [i64; 24],
    /// What a taxi works off from midnight to the start of each hour, and in the whole day.
    before: [i64; 25],
    midnight: i64,
}

/// A time, as what a taxi could have driven by then. Drives simply add to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mark(i64);

impl Mark {
    pub const NEVER: Self = Self(i64::MAX / 2);

    #[inline]
    pub fn after(self, drive: Seconds) -> Self {
        Self(self.0 + STEADY * i64::from(drive.0))
    }
}

impl Traffic {
    /// `factors` are each hour's speed over the tables', on a clock that shows `midnight` at midnight.
    pub fn new(factors: [f64; 24], midnight: Seconds) -> Self {
        let rates = factors.map(|factor| ((factor * STEADY as f64).round() as i64).max(1));
        Self {
            is_steady: rates == [STEADY; 24],
            before: std::array::from_fn(|hour| 3600 * rates[..hour].iter().sum::<i64>()),
            rates,
            midnight: midnight.0.into(),
        }
    }

    #[inline]
    pub fn mark(&self, time: Seconds) -> Mark {
        if self.is_steady {
            return Mark(0).after(time);
        }
        let since = i64::from(time.0) - self.midnight;
        let second = since.rem_euclid(DAY);
        let hour = (second / 3600) as usize;
        Mark(
            since.div_euclid(DAY) * self.before[24]
                + self.before[hour]
                + self.rates[hour] * (second % 3600),
        )
    }

    /// The last whole second that is not past the mark.
    fn time(&self, Mark(mark): Mark) -> Seconds {
        let (day, rest) = (
            mark.div_euclid(self.before[24]),
            mark.rem_euclid(self.before[24]),
        );
        let hour = self.before.partition_point(|&before| before <= rest) - 1;
        let time = self.midnight
            + day * DAY
            + 3600 * hour as i64
            + (rest - self.before[hour]) / self.rates[hour];
        Seconds(time.clamp((i32::MIN / 2).into(), (i32::MAX / 2).into()) as i32)
    }

    /// When a drive of the tables ends.
    #[inline]
    pub fn arrive(&self, leave: Seconds, drive: Seconds) -> Seconds {
        if self.is_steady || drive >= Seconds::ENDLESS {
            return leave + drive;
        }
        let second = (i64::from(leave.0) - self.midnight).rem_euclid(DAY);
        let (rate, work) = (
            self.rates[(second / 3600) as usize],
            STEADY * i64::from(drive.0),
        );
        if work <= rate * (3600 - second % 3600) {
            return leave + Seconds(((work + rate - 1) / rate) as i32);
        }
        self.time(Mark(self.mark(leave).0 + work - 1)) + Seconds(1)
    }

    /// The last time at which a drive can start and still end by `deadline`.
    #[inline]
    pub fn leave_by(&self, deadline: Seconds, drive: Seconds) -> Seconds {
        if self.is_steady || drive >= Seconds::ENDLESS {
            return deadline - drive;
        }
        self.time(self.mark(deadline).after(Seconds(-drive.0)))
    }

    /// The longest drive of the tables that fits between two times. Negative if they are reversed.
    #[inline]
    pub fn reach(&self, from: Seconds, to: Seconds) -> Seconds {
        if self.is_steady {
            return to - from;
        }
        let most = i64::from(Seconds::ENDLESS.0 - 1);
        Seconds(
            (self.mark(to).0 - self.mark(from).0)
                .div_euclid(STEADY)
                .clamp(-most, most) as i32,
        )
    }

    /// The longest drive of the tables that ever fits in `length`.
    pub fn longest_reach(&self, length: Seconds) -> Seconds {
        Seconds((i64::from(length.0) * self.rates.into_iter().fold(0, i64::max) / STEADY) as i32)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn arrivals_match_a_drive_second_by_second_and_leaving_later_is_never_sooner() {
        let random = &mut rand_pcg::Pcg64Mcg::seed_from_u64(1);
        for _ in 0..2000 {
            let factors: [f64; 24] =
                std::array::from_fn(|_| f64::from(random.random_range(1..40)) / 8.0);
            let midnight = random.random_range(0..200_000);
            let traffic = Traffic::new(factors, Seconds(midnight));
            let (leave, drive) = (
                Seconds(random.random_range(0..300_000)),
                Seconds(random.random_range(0..3000)),
            );
            let (mut time, mut left) = (leave.0, f64::from(drive.0));
            while left > 0.0 {
                left -= factors[(time - midnight).rem_euclid(86_400) as usize / 3600];
                time += 1;
            }
            let arrival = traffic.arrive(leave, drive);
            assert_eq!(arrival.0, time);
            assert!(traffic.arrive(leave + Seconds(1), drive) >= arrival);
            assert!(
                traffic.reach(leave, arrival) >= drive
                    && traffic.reach(leave, arrival - Seconds(1)) < drive
            );
            let last = traffic.leave_by(arrival, drive);
            assert!(
                traffic.arrive(last, drive) <= arrival
                    && traffic.arrive(last + Seconds(1), drive) > arrival
            );
        }
    }
}
