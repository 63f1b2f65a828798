//! The simulator's whole-number units. Whole numbers make its plans and its energy exact.

use std::ops::{Add, AddAssign, Sub, SubAssign};

macro_rules! unit {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub i32);

        impl $name {
            pub const ZERO: Self = Self(0);
            /// Larger than any real value, and small enough that sixteen of them still add up.
            pub const ENDLESS: Self = Self(i32::MAX / 16);

            fn nearest(value: f64) -> Self {
                Self((value + 0.5) as i32).min(Self::ENDLESS)
            }
        }

        impl Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl Sub for $name {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl AddAssign for $name {
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }

        impl SubAssign for $name {
            fn sub_assign(&mut self, other: Self) {
                self.0 -= other.0;
            }
        }
    };
}

unit! {
    /// A duration, or a time counted from the start of a run.
    Seconds
}

unit! {
    /// A distance. Energy follows distance, so a battery's charge is the distance left in it.
    Metres
}

impl Seconds {
    pub const MINUTE: Self = Self(60);
    pub const HOUR: Self = Self(3600);
    pub const DAY: Self = Self(86_400);
    pub const WEEK: Self = Self(7 * 86_400);

    /// The nearest whole number to a duration of zero or more; infinity gives `ENDLESS`.
    pub fn from_secs(seconds: f64) -> Self {
        Self::nearest(seconds)
    }

    pub fn from_minutes(minutes: f64) -> Self {
        Self::nearest(minutes * 60.0)
    }

    pub fn hours(self) -> f64 {
        f64::from(self.0) / 3600.0
    }
}

impl Metres {
    /// The nearest whole number to a distance of zero or more; infinity gives `ENDLESS`.
    pub fn from_km(km: f64) -> Self {
        Self::nearest(km * 1000.0)
    }

    pub fn km(self) -> f64 {
        f64::from(self.0) / 1000.0
    }
}
