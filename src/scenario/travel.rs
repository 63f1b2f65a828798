//! How distances and driving times are measured.

use std::path::PathBuf;

use super::section::section;

section! {
    /// The `[travel]` table.
    TravelSettings, "travel" {
        /// Road network: an OpenStreetMap extract (.osm.pbf, .osm) or a CSV of edges
        roads: Option<PathBuf> = None, "FILE";
        /// Road distance as a multiple of the straight line
        detour: f64 = 1.3, "FACTOR", 1.0..=10.0;
        /// Mean driving speed, where no road network gives one
        speed_kmh: f64 = 18.0, "KM/H", 1.0..=200.0;
    }
}
