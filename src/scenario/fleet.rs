//! The fleet, its customers, its dispatcher and the length of a simulation.

use super::section::{choice, section};

section! {
    /// The `[fleet]` table.
    FleetSettings, "fleet" {
        /// Taxis in the fleet
        taxis: u32 = 200, "N", 1.0..=50_000.0;
        /// Distance on a full battery
        range_km: f64 = 80.0, "KM", 1.0..=5000.0;
        /// Energy used for each kilometre
        kwh_per_km: f64 = 0.2, "KWH", 0.01..=10.0;
        /// Power of one terminal
        charge_kw: f64 = 22.0, "KW", 0.5..=10_000.0;
        /// Cost of one new terminal, in euros
        terminal_cost: f64 = 20_000.0, "EUROS", 0.0..=1e9;
    }
}

section! {
    /// The `[requests]` table.
    RequestSettings, "requests" {
        /// Replay the trip records at their own times, instead of drawing trips at their rates
        replay: bool = false, "";
    }
}

choice! {
    pub(crate) enum DispatcherChoice {
        Rules = "rules",
        Planner = "planner",
        Both = "both",
    }
}

section! {
    /// The `[dispatch]` table.
    DispatchSettings, "dispatch" {
        /// Who assigns trips and charging; compare also takes "both"
        dispatcher: DispatcherChoice = DispatcherChoice::Rules, "NAME";
    }
}

section! {
    /// The `[simulation]` table.
    RunSettings, "simulation" {
        /// Seed of all random draws
        seed: u64 = 1, "N";
    }
}
