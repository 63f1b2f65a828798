//! The record of how an input file was understood.

use std::collections::BTreeMap;
use std::path::PathBuf;

/// The rows of one file that were skipped for one reason.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Skipped {
    pub count: u64,
    /// The first few of their line numbers.
    pub lines: Vec<u64>,
}

/// How one input file was understood. Its rows are those used plus those skipped.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Reading {
    /// The flag that names the file, such as "sites" or "layout".
    pub input: &'static str,
    pub path: PathBuf,
    /// Such as "CSV, semicolons, decimal commas".
    pub file_type: String,
    pub encoding: Option<String>,
    /// (role, the file's own header) for each column used.
    pub columns: Vec<(String, String)>,
    pub used: u64,
    /// By reason, in snake case.
    pub skipped: BTreeMap<&'static str, Skipped>,
    pub extent: Option<geo::Rect<f64>>,
    /// The first and the last time, as ISO 8601.
    pub time_span: Option<(String, String)>,
    /// Of trips or rates.
    pub trips_per_day: Option<f64>,
    /// Whether it has columns that `--from-records` would use, and that flag is off.
    pub could_be_fitted: bool,
    /// Anything else worth knowing, one sentence each.
    pub notes: Vec<String>,
    /// Warnings that have yet to be shown, each to follow the file's name.
    pub doubts: Vec<String>,
    /// Of a matrix: the pairs that have no row at all, as against a blank one.
    pub omitted_pairs: usize,
}

impl Reading {
    /// `remark` is what the Overpass API adds to an answer that it could not finish.
    pub fn doubt_download(&mut self, remark: &str) {
        self.doubts.push(format!(
            "the download may be incomplete, since the server remarked: {:.200}",
            remark.trim()
        ));
    }

    pub fn rows(&self) -> u64 {
        self.used
            + self
                .skipped
                .values()
                .map(|skipped| skipped.count)
                .sum::<u64>()
    }
}
