//! The record of how an input file was understood.

use std::collections::BTreeMap;
use std::path::PathBuf;

/// The rows of one file that were skipped for one reason.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Skipped {
    pub count: u64,
    /// The first few: the file's position among the input's files, and the line.
    pub lines: Vec<(usize, u64)>,
}

/// How one input file was understood. Its rows are those used plus those skipped.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Reading {
    /// The flag that names the file, such as "sites" or "layout".
    pub input: &'static str,
    pub path: PathBuf,
    /// Every file that was read, where there are several.
    pub files: Vec<PathBuf>,
    /// Such as "CSV, semicolons, decimal commas".
    pub file_type: String,
    pub encoding: Option<String>,
    /// (role, the file's own header) for each column used.
    pub columns: Vec<(String, String)>,
    /// The headers of the other columns.
    pub unused: Vec<String>,
    /// The layers, sheets or members that the file offered.
    pub layers: Vec<String>,
    /// Of a map: how many sites there are of each kind.
    pub kinds: Vec<(&'static str, u64)>,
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
    /// Takes in what a further file of the same input showed on being opened.
    pub fn absorb(&mut self, other: Self) {
        fn add<T: PartialEq>(own: &mut Vec<T>, more: Vec<T>) {
            for item in more {
                if !own.contains(&item) {
                    own.push(item);
                }
            }
        }
        add(&mut self.columns, other.columns);
        add(&mut self.layers, other.layers);
        add(&mut self.notes, other.notes);
        add(&mut self.doubts, other.doubts);
        self.could_be_fitted |= other.could_be_fitted;
    }

    /// Its file, or the first of several.
    pub fn name(&self) -> String {
        match &self.files[..] {
            [first, rest @ ..] => format!("{} and {} more", first.display(), rest.len()),
            [] => self.path.display().to_string(),
        }
    }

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
