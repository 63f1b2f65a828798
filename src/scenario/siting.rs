//! The budget, and how the two models are solved.

use super::section::{choice, section};

choice! {
    /// How a model is solved.
    #[non_exhaustive]
    pub enum Method {
        /// Heuristics and bounds, then whichever exact finish suits what is left.
        Auto = "auto",
        /// The textbook formulation on HiGHS.
        Milp = "milp",
    }
}

section! {
    /// The `[siting]` table.
    SitingSettings, "siting" {
        /// New terminals to place; 0 scores those that exist
        terminals: Option<u32> = None, "N", 0.0..=100_000.0;
        /// P-median: new sites to open [default: one for each terminal]
        stations: Option<u32> = None, "N", 1.0..=100_000.0;
        /// P-median: count every zone alike, whatever its demand
        unweighted: bool = false, "";
        /// Demand model: a terminal serves zones within this distance [default: from the study]
        close_km: Option<f64> = None, "KM", 0.0..=1e9;
        /// Demand model: every zone needs a terminal within this distance [default: from the study]
        far_km: Option<f64> = None, "KM", 0.0..=1e9;
        /// Demand model: total demand, in terminals [default: new plus existing terminals]
        demand_total: Option<f64> = None, "TERMINALS", 1e-6..=1e9;
        /// How the models are solved
        method: Method = Method::Auto, "METHOD";
        /// Seconds in all for solve and refine [default: 60], and for each solve in compare
        /// [default: 10] and sweep [default: 4]
        time_limit: Option<f64> = None, "SECONDS", 0.0..=1e7;
        /// Stop once the objective is proven within this share of the best possible
        gap: f64 = 1e-4, "SHARE", 0.0..=1.0;
    }
}
