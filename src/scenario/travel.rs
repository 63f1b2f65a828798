//! How distances and driving times are measured.

use std::path::PathBuf;

use super::section::{choice, section};

choice! {
    /// Which way a taxi takes along the roads.
    pub(crate) enum Route {
        Shortest = "shortest",
        Fastest = "fastest",
    }
}

section! {
    /// The `[travel]` table.
    TravelSettings, "travel" {
        /// Road network: an OpenStreetMap extract, road lines from a GIS, GraphML, a CSV of edges, or their folder
        roads: Option<PathBuf> = None, "FILE";
        /// The nodes of a CSV of edges [default: the file beside it, named alike]
        road_nodes: Option<PathBuf> = None, "FILE";
        /// Each row of a CSV of edges runs both ways, unless its oneway column says otherwise
        two_way: bool = false, "";
        /// Which way taxis take along the roads
        route: Route = Route::Shortest, "ROUTE";
        /// Share of the road network's speeds that traffic allows
        road_speed_factor: f64 = 1.0, "FACTOR", 0.05..=2.0;
        /// A zone or site farther than this from a road is outside the network
        snap_km: f64 = 0.5, "KM", 0.0..=1000.0;
        /// Road distance as a multiple of the straight line
        detour: f64 = 1.3, "FACTOR", 1.0..=10.0;
        /// Mean driving speed, where no road network gives one
        speed_kmh: f64 = 18.0, "KM/H", 1.0..=200.0;
        /// Mean speed through the day: hour, speed_kmh
        speeds: Option<PathBuf> = None, "FILE";
        /// Mean speed by the length of a trip: km, speed_kmh
        trip_speeds: Option<PathBuf> = None, "FILE";
    }
}
