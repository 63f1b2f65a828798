//! The columns in which tables and layers of roads say which ways a car may drive.

use crate::error::{Error, Result};
use crate::input::table::{Row, Table, is_missing};

const ONE_WAY: &[&str] = &["oneway", "is_oneway", "directed", "sens_unique"];
/// The US census's codes for trails, walkways, stairs, bike paths and bridle paths.
const CENSUS_PATHS: [&str; 5] = ["S1500", "S1710", "S1720", "S1820", "S1830"];
const CARS: [&str; 9] = [
    "auto", "car", "cars", "all", "sov", "hov", "taxi", "drive", "vehicle",
];

pub(super) struct Access {
    pub one_way: Option<usize>,
    /// GMNS's list of modes.
    uses: Option<usize>,
    census_class: Option<usize>,
}

impl Access {
    /// `more` are further headers for the one-way column.
    pub fn find(table: &mut Table, more: &[&str]) -> Result<Self> {
        Ok(Self {
            one_way: table.find("oneway", &[ONE_WAY, more].concat())?,
            uses: table.find("uses", &["allowed_uses"])?,
            census_class: table.find("class", &["mtfcc"])?,
        })
    }

    /// Whether a road may be driven along its row's order, and against it. `None` where the row does not say.
    pub fn directions(&self, table: &Table, row: &Row) -> Result<Option<[bool; 2]>> {
        let has_cars = |uses: &str| {
            uses.to_lowercase()
                .split(|letter: char| !letter.is_alphabetic())
                .any(|mode| CARS.contains(&mode))
        };
        let is_road = |code: &str| code.starts_with('S') && !CENSUS_PATHS.contains(&code);
        if !(row.optional(self.uses).is_none_or(has_cars)
            && row.optional(self.census_class).is_none_or(is_road))
        {
            return Ok(Some([false; 2]));
        }
        let Some(column) = self.one_way.filter(|&column| !is_missing(row.text(column))) else {
            return Ok(None);
        };
        let cell = row.cell(column);
        // As capitals, F and T are "from" and "to", but New York's T is "two-way". A database writes true and false as t and f.
        Ok(Some(
            match (
                cell.answer(),
                cell.text,
                cell.text.to_lowercase().trim_end_matches(".0"),
            ) {
                (Some(is_one_way), ..) => [true, !is_one_way],
                (_, "T", _) if table.key(column) != "trafdir" => [false, true],
                (_, "F" | "t", _) | (.., "1" | "ft" | "w" | "sens direct") => [true, false],
                (_, "T" | "f", _)
                | (.., "0" | "b" | "tw" | "both" | "alternating" | "double sens") => [true, true],
                (.., "-1" | "tf" | "a" | "reverse" | "sens inverse") => [false, true],
                (.., "reversible" | "nv" | "p" | "sans objet") => [false, false],
                (.., other) => {
                    let error = Error::input(
                        format!("\"{other:.60}\" does not say whether the edge is one-way"),
                        "write yes, no, or -1 for one way against the row's order",
                    );
                    return Err(table.at_cell(row, column, error));
                }
            },
        ))
    }
}
