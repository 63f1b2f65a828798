//! When drivers work, and where they charge when they do not.

use std::path::PathBuf;

use super::section::section;

section! {
    /// The `[drivers]` table.
    DriverSettings, "drivers" {
        /// Fit the fleet's size, its shifts, the speeds, the detour and the empty km to the trip records
        from_records: bool = false, "";
        /// Shifts: start, hours, taxis, and optionally days. With fewer --taxis than shifts, drivers share cars
        shifts: Option<PathBuf> = None, "FILE";
        /// Share of the taxis that charge at home, or at the depot, between shifts
        home_share: f64 = 0.0, "SHARE", 0.0..=1.0;
        /// Power of a charger at home or at the depot
        home_kw: f64 = 11.0, "KW", 0.5..=1000.0;
        /// The site or zone at which every shift starts [default: each driver's home]
        depot: Option<String> = None, "ID";
        /// A driver with no charger at home charges after the shift below this share of the battery
        shift_top_up: f64 = 0.5, "SHARE", 0.0..=1.0;
        /// A taxi that stands without a fare charges below this share of its battery, if it need
        /// not wait [default: 0 under the rules, 0.5 under the planner]
        idle_top_up: Option<f64> = None, "SHARE", 0.0..=1.0;
    }
}
