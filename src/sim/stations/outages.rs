//! Which terminals are broken on which days.

use crate::sim::setup::Setup;
use crate::study::{ChargerGroup, Seconds};

/// The outages of one station in one replication. A terminal is out for whole days, which are
/// drawn by site, terminal and day, so that every layout meets the same ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Outages {
    key: u64,
    /// A draw below this is a day out of use.
    threshold: u64,
    /// The start of the first measured day, and whether the whole site is out on it.
    midnight: Seconds,
    is_lost: bool,
}

/// The finaliser of SplitMix64.
fn mixed(value: u64) -> u64 {
    let value = (value ^ value >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let value = (value ^ value >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    value ^ value >> 31
}

fn joined(key: u64, part: u64) -> u64 {
    mixed(key.wrapping_add(0x9E37_79B9_7F4A_7C15) ^ part)
}

impl Outages {
    /// `None` where nothing ever breaks.
    pub fn of(setup: &Setup, group: ChargerGroup, replication: u64) -> Option<Self> {
        let is_lost = setup.lost_site == Some(group.site);
        let parts = [
            setup.seed,
            replication,
            group.site as u64,
            group.charger as u64,
        ];
        (setup.availability() < 1.0 || is_lost).then(|| Self {
            key: parts.into_iter().fold(0, joined),
            threshold: ((1.0 - setup.availability()) * u64::MAX as f64) as u64,
            midnight: setup.warmup,
            is_lost,
        })
    }

    /// The start of the day that holds `time`.
    pub fn midnight_before(&self, time: Seconds) -> Seconds {
        time - Seconds((time - self.midnight).0.rem_euclid(Seconds::DAY.0))
    }

    pub fn is_broken(&self, terminal: u32, time: Seconds) -> bool {
        let day = (time - self.midnight).0.div_euclid(Seconds::DAY.0);
        let draw = joined(self.key, u64::from(terminal) << 32 | u64::from(day as u32));
        draw < self.threshold || (self.is_lost && day == 0)
    }

    /// How many of a station's terminals are broken on the day that holds `time`.
    pub fn count(&self, terminals: u32, time: Seconds) -> u32 {
        (0..terminals)
            .filter(|&own| self.is_broken(own, time))
            .count() as u32
    }

    /// The first moment from `time` on at which the terminal works.
    pub fn repaired(&self, terminal: u32, mut time: Seconds) -> Seconds {
        while self.is_broken(terminal, time) {
            time = self.midnight_before(time) + Seconds::DAY;
        }
        time
    }
}
