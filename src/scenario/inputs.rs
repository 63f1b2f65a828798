//! Which files to read, and how to read them.

use std::path::PathBuf;

use super::section::{choice, section};

choice! {
    /// How to read a date such as 03/04/2024.
    pub(crate) enum DateOrder {
        DayFirst = "day-first",
        MonthFirst = "month-first",
    }
}

choice! {
    /// How to read two coordinates in one cell.
    pub(crate) enum CoordinateOrder {
        LatLon = "lat-lon",
        LonLat = "lon-lat",
    }
}

choice! {
    /// What columns called x and y hold.
    pub(crate) enum XyUnit {
        Degrees = "degrees",
        Metres = "m",
        Kilometres = "km",
        Feet = "ft",
    }
}

choice! {
    /// What a distance matrix holds.
    pub(crate) enum MatrixUnit {
        Kilometres = "km",
        Metres = "m",
        Miles = "mi",
    }
}

choice! {
    /// What separates a number from its decimals.
    pub(crate) enum DecimalMark {
        Point = "point",
        Comma = "comma",
    }
}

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
        /// The column of the zones file that holds the weights
        weight_column: Option<String> = None, "HEADER";
        /// Side of the cells that trips are binned into without --zones [default: 0.5, or more to stay within 2,500 zones]
        grid_km: Option<f64> = None, "KM", 0.01..=1000.0;
        /// Make every skipped row an error
        strict: bool = false, "";
        /// Keep points far from the rest of their file, and dates far from the rest
        keep_outliers: bool = false, "";
        /// How to read a date such as 03/04/2024
        date_order: Option<DateOrder> = None, "ORDER";
        /// Hours to add to Unix and UTC times to get local time
        utc_offset: Option<f64> = None, "HOURS", -14.0..=14.0;
        /// How to read two coordinates in one cell
        coordinate_order: Option<CoordinateOrder> = None, "ORDER";
        /// What columns called x and y hold
        xy_unit: Option<XyUnit> = None, "UNIT";
        /// What the matrix holds [default: what its header says, or km]
        matrix_unit: Option<MatrixUnit> = None, "UNIT";
        /// How to read a number such as 1,234
        decimal_mark: Option<DecimalMark> = None, "MARK";
        /// Code page of text files that are not Unicode, such as windows-1250
        encoding: Option<String> = None, "NAME";
        /// The sheet to read in a workbook [default: the one named after the input, or the first table]
        sheet: Option<String> = None, "NAME";
    }
}
