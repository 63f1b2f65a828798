//! The random number streams, which give every layout and dispatcher common random numbers.

use rand::{RngExt, SeedableRng};

pub(super) type Random = rand_pcg::Pcg64Mcg;

/// What a stream of random numbers is for. Each purpose has its own, so none disturbs another.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Trips,
    Customers,
    Taxis,
    WarmupTrips,
    WarmupCustomers,
}

pub(super) fn random_stream(seed: u64, replication: u64, purpose: Purpose) -> Random {
    let mixed = |value: u64| Random::seed_from_u64(value).random::<u64>();
    Random::seed_from_u64(mixed(mixed(seed) ^ replication) ^ purpose as u64)
}
