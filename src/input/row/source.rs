//! The one interface between formats and meaning: a stream of rows, and what the file says of itself.

use super::Row;
use crate::error::Result;
use crate::study::Point;

/// A stream of rows, the header among them.
pub(in crate::input) trait Source {
    /// False at the end.
    fn read(&mut self, row: &mut Row) -> Result<bool>;

    /// Whether other rows may stand above the header.
    fn has_titles(&self) -> bool {
        false
    }

    /// From now on, the cells of other columns may be left empty.
    fn narrow(&mut self, _columns: &[usize]) -> Result<()> {
        Ok(())
    }
}

pub(in crate::input) struct Opened {
    pub rows: Box<dyn Source>,
    /// The coordinate system, as the file writes it.
    pub system: Option<String>,
    /// The systems of the columns that state their own, by header.
    pub own_systems: Vec<(String, String)>,
    /// For a wide table that has no ids: where its rows and its columns are, as far as it says.
    pub waypoints: Option<[Vec<Waypoint>; 2]>,
    /// Holds what was unpacked, for as long as it is read.
    pub _scratch: Option<tempfile::TempDir>,
}

/// A place that a router moved on to a road.
#[derive(Clone, Copy)]
pub(in crate::input) struct Waypoint {
    pub point: Point,
    pub moved_km: Option<f64>,
}

impl Opened {
    pub fn new(rows: impl Source + 'static, system: Option<String>) -> Self {
        Self {
            rows: Box::new(rows),
            system,
            own_systems: Vec::new(),
            waypoints: None,
            _scratch: None,
        }
    }
}
