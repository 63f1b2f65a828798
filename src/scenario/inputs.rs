//! Which files to read, and how to read them.

use std::path::PathBuf;

use super::section::{Paths, choice, section};
use super::time_zone::TimeZone;

choice! {
    /// How to read a date such as 03/04/2024.
    pub(crate) enum DateOrder {
        DayFirst = "day-first",
        MonthFirst = "month-first",
    }
}

choice! {
    /// How to read two coordinates in one cell, or an x and a y that are degrees.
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
        /// Candidate sites, or an OpenStreetMap extract to find them in. Without them, the zones serve as candidates
        sites: Option<PathBuf> = None, "FILE";
        /// Demand zones: points or polygons, with optional weights
        zones: Option<PathBuf> = None, "FILE";
        /// Trip records or GPS traces: one or more files, a folder, or a zip archive
        trips: Paths = Paths::default(), "FILE";
        /// Trips between zones, long or wide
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
        /// The time zone for Unix and UTC times, such as Europe/Paris, or the hours to add to them
        utc_offset: Option<TimeZone> = None, "ZONE", -14.0..=14.0;
        /// GPS traces: the statuses that mean a customer is aboard, such as 1,3
        occupied: Option<String> = None, "VALUES";
        /// The period that the counts of the --od table cover
        od_hours: Option<f64> = None, "HOURS", 0.01..=100_000.0;
        /// The fleet may use the plugs that the sites file lists, so they count as existing terminals
        use_plugs: bool = false, "";
        /// Each row of the sites file is one connector, and the rows at one place are one site
        connector_rows: bool = false, "";
        /// How to read two coordinates in one cell, or an x and a y that could be either way round
        coordinate_order: Option<CoordinateOrder> = None, "ORDER";
        /// What columns called x and y hold
        xy_unit: Option<XyUnit> = None, "UNIT";
        /// The coordinate system of files that do not state theirs, such as EPSG:2263 [default: that of the other files]
        xy_crs: Option<String> = None, "CODE";
        /// What the matrix holds [default: what its header says, or km]
        matrix_unit: Option<MatrixUnit> = None, "UNIT";
        /// How to read a number such as 1,234
        decimal_mark: Option<DecimalMark> = None, "MARK";
        /// Code page of text files that are not Unicode, such as windows-1250
        encoding: Option<String> = None, "NAME";
        /// The sheet to read in a workbook [default: the one named after the input, or the first table]
        sheet: Option<String> = None, "NAME";
        /// The layer of a GeoPackage, folder of a KML file, matrix of an OMX file or file of a zip, as in sites=parks,zones=wards [default: the one named after the input]
        layer: Option<String> = None, "INPUT=NAME";
    }
}
