//! Which files to read, and how to read them.

use std::path::PathBuf;

use super::section::section;

section! {
    /// The `[inputs]` table.
    InputSettings, "inputs" {
        /// Candidate sites. Without them, the zones serve as candidates
        sites: Option<PathBuf> = None, "FILE";
        /// Demand zones: points or polygons, with optional weights
        zones: Option<PathBuf> = None, "FILE";
        /// Trip records, by coordinates or by zone ids
        trips: Option<PathBuf> = None, "FILE";
        /// Trips per hour between zones
        od: Option<PathBuf> = None, "FILE";
        /// Distances from zones to sites, long or wide
        matrix: Option<PathBuf> = None, "FILE";
        /// Make every skipped row an error
        strict: bool = false, "";
    }
}
