//! The fleet, its customers, its dispatcher and the length of a simulation.

use std::path::PathBuf;

use super::section::{Auto, choice, section};

/// Where their number is left to us, the replications have about so many days between them, within these limits.
const REPLICATED_DAYS: usize = 70;
const REPLICATIONS: (usize, usize) = (6, 20);

section! {
    /// The `[fleet]` table.
    FleetSettings, "fleet" {
        /// Taxis in the fleet
        taxis: u32 = 200, "N", 1.0..=50_000.0;
        /// One car for the whole fleet: compact, saloon, suv or van, which are synthetic, or a row of --vehicles
        vehicle: Option<String> = None, "NAME";
        /// Cars: vehicle, usable_kwh, kwh_per_100km, and optionally ac_max_kw, dc_max_kw, count
        vehicles: Option<PathBuf> = None, "FILE";
        /// The cars' charging curves: vehicle, soc_percent, kw
        curves: Option<PathBuf> = None, "FILE";
        /// Distance on a full battery
        range_km: f64 = 80.0, "KM", 1.0..=5000.0;
        /// Energy used for each kilometre
        kwh_per_km: f64 = 0.2, "KWH", 0.01..=10.0;
        /// Multiplies the energy for each kilometre, as 1.5 for a hard winter
        consumption_factor: f64 = 1.0, "FACTOR", 0.1..=10.0;
        /// Share of the battery at which a charge stops [default: 0.8 for a named car on DC, or else 1]
        charge_to: Option<f64> = None, "SHARE", 0.1..=1.0;
        /// Time to plug in and to leave [default: 5 for a named car, or else 0]
        plug_min: Option<f64> = None, "MINUTES", 0.0..=60.0;
        /// Kinds of terminal: charger, kw, cost, and optionally current, site_cost, efficiency
        chargers: Option<PathBuf> = None, "FILE";
        /// The kind that the models place [default: the one with the power given, or else the first]
        charger: Option<String> = None, "NAME";
        /// Power of one terminal
        charge_kw: f64 = 22.0, "KW", 0.5..=10_000.0;
        /// Cost of one new terminal
        terminal_cost: f64 = 20_000.0, "MONEY", 0.0..=1e9;
    }
}

section! {
    /// The `[requests]` table.
    RequestSettings, "requests" {
        /// Replay the trip records at their own times, instead of drawing trips at their rates
        replay: bool = false, "";
        /// Requests a day [default: as in the trips or rates; with weights alone, 20 a taxi]
        daily_trips: Option<f64> = None, "N", 0.001..=5e6;
        /// Share of requests that are bookings; the rest are hails
        booking_share: f64 = 0.6, "SHARE", 0.0..=1.0;
        /// Share of bookings that are made in advance; --from-records makes it 0 unless it is given
        advance_share: f64 = 0.5, "SHARE", 0.0..=1.0;
        /// Mean notice of an advance booking; each is within half of this either way
        advance_min: f64 = 60.0, "MINUTES", 0.0..=1440.0;
        /// Longest that a booked customer waits
        max_delay_min: f64 = 10.0, "MINUTES", 0.0..=120.0;
        /// A hail finds a taxi that is at most this far away
        hail_reach_min: f64 = 4.0, "MINUTES", 0.0..=120.0;
        /// A taxi for hire keeps the charge for a hail this long [default: the 95th percentile
        /// of trip length, up to a quarter of the range]
        longest_hail_km: Option<f64> = None, "KM", 0.0..=5000.0;
        /// Shortest mean duration of a trip
        min_trip_min: f64 = 3.0, "MINUTES", 0.1..=120.0;
        /// Time that a trip spends at the kerb, to board and to pay. Speeds by hour and by length
        /// include it, and empty drives are spared it
        kerb_min: f64 = 0.0, "MINUTES", 0.0..=30.0;
        /// Standard deviation of a trip's duration, as a share of its mean
        duration_spread: f64 = 0.2, "SHARE", 0.0..=1.0;
        /// With weights alone: a destination's pull falls to 37% over this distance
        gravity_km: f64 = 3.0, "KM", 0.01..=1e4;
    }
}

choice! {
    pub(crate) enum DispatcherChoice {
        Rules = "rules",
        Planner = "planner",
        Both = "both",
    }
}

choice! {
    /// How a low taxi chooses its station under the rules.
    pub(crate) enum Charging {
        Nearest = "nearest",
        Visible = "visible",
        Dispatched = "dispatched",
    }
}

choice! {
    /// Where an idle taxi waits.
    pub(crate) enum Waiting {
        Spread = "spread",
        Cover = "cover",
    }
}

section! {
    /// The `[dispatch]` table.
    DispatchSettings, "dispatch" {
        /// Who assigns trips and charging; only compare takes "both"
        dispatcher: DispatcherChoice = DispatcherChoice::Rules, "NAME";
        /// Rules: a low taxi goes to the nearest station, to the least drive plus visible queue, or
        /// to where a control room that counts the taxis on their way sends it
        charging: Charging = Charging::Visible, "WAY";
        /// A free taxi goes to charge below this share of its battery
        charge_below: f64 = 0.25, "SHARE", 0.0..=0.95;
        /// How often an idle taxi considers driving toward demand; 0 for never
        reposition_min: f64 = 15.0, "MINUTES", 0.0..=1440.0;
        /// Where idle taxis wait: spread over the city, or covering the districts that would run
        /// out [default: cover with shifts, or else spread]
        waiting: Option<Waiting> = None, "WAY";
        /// Rules: taxis kept back for hails, the method's k [default: a tenth of those on shift]
        hail_taxis: Option<u32> = None, "N", 0.0..=50_000.0;
        /// How long before its pick-up a booking blocks its taxi from hails
        assign_ahead_min: f64 = 20.0, "MINUTES", 0.0..=1440.0;
        /// Planner: the shortest charge worth planning
        min_charge_min: f64 = 5.0, "MINUTES", 0.1..=1440.0;
        /// Planner: routes that it may try to fit with charges, at each stage of one booking
        planner_effort: u32 = 10, "N", 1.0..=10_000.0;
        /// Planner: accept every booking that fits, even a long one when the fleet is full
        no_rationing: bool = false, "";
    }
}

section! {
    /// The `[simulation]` table.
    RunSettings, "simulation" {
        /// Days that the totals cover [default: 1, or all the days of a replayed file]
        days: Option<f64> = None, "DAYS", 0.001..=1000.0;
        /// Hours simulated before measuring starts; auto waits until the fleet has settled
        warmup_hours: Auto<f64> = Auto(None), "HOURS", 0.0..=9600.0;
        /// Independent runs, over which the intervals are taken; auto is 20, fewer with
        /// a week or seasons, and more while a recommendation is undecided
        replications: Auto<u32> = Auto(None), "N", 1.0..=10_000.0;
        /// In compare, do not try the layouts under other assumptions
        no_stress: bool = false, "";
        /// Seed of all random draws
        seed: u64 = 1, "N";
    }
}

impl RunSettings {
    /// The replications whose figures are reported, where each has about so many days.
    pub fn replications(&self, days: usize) -> usize {
        let usual = (REPLICATED_DAYS / days).clamp(REPLICATIONS.0, REPLICATIONS.1);
        self.replications.0.map_or(usual, |own| own as usize)
    }
}
