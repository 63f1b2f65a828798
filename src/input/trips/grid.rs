//! Zones made by binning trip ends into square cells.

use geo::Rect;
use rustc_hash::FxHashMap;

use super::spool::{Spool, Spot, Trip, point};
use crate::error::Result;
use crate::input::limits;
use crate::input::table::Table;
use crate::study::words::count;
use crate::study::{Crs, Zone};

const DEFAULT_KM: f64 = 0.5;
/// The default grid is coarsened until it has no more zones than this.
const DEFAULT_ZONES: usize = 2500;

type Cell = (i32, i32);

pub(super) struct Grid {
    crs: Crs,
    /// A cell's width and height, in the study's coordinates.
    size: (f64, f64),
    /// For each cell, the sums of its trip ends' coordinates and their number.
    sums: FxHashMap<Cell, [i64; 3]>,
    positions: FxHashMap<Cell, u32>,
}

impl Grid {
    /// Bins the trips that `keeps` accepts. `latitude` sets how wide a degree of longitude is.
    pub fn over(
        table: &mut Table,
        trips: &Spool,
        keeps: impl Fn(&Trip) -> bool,
        crs: Crs,
        latitude: f64,
    ) -> Result<(Self, Vec<Zone>)> {
        let chosen = table.scenario.inputs.grid_km;
        let most = if chosen.is_some() {
            limits::PLACES
        } else {
            DEFAULT_ZONES
        };
        let mut km = chosen.unwrap_or(DEFAULT_KM);
        let mut grid = loop {
            let mut grid = Self::new(crs, km, latitude);
            trips.pass(|batch| {
                batch
                    .iter()
                    .filter(|trip| keeps(trip))
                    .flat_map(|trip| trip.ends)
                    .for_each(|end| grid.add(end));
                Ok(grid.sums.len() <= most)
            })?;
            if chosen.is_some() || grid.sums.len() <= most {
                break grid;
            }
            km = (km * 1.25 * 4.0).ceil() / 4.0;
        };
        limits::check(grid.sums.len(), most, "zones", "raise --grid-km")
            .map_err(|error| table.in_file(error))?;
        if chosen.is_none() && km > DEFAULT_KM {
            table.warn(format!("cells of {DEFAULT_KM} km would make over {}, so they are {km} km; --grid-km sets their size", count(most, "zone")));
        }
        table.note(format!(
            "Binned into {} on a grid of {km} km.",
            count(grid.sums.len(), "zone")
        ));
        let zones = grid.zones();
        Ok((grid, zones))
    }

    fn new(crs: Crs, km: f64, latitude: f64) -> Self {
        let degrees = km / 111.195;
        // A whole degree, so that two files of one city nearly always share their cells.
        let size = match crs {
            Crs::Geographic => (
                degrees / latitude.round().to_radians().cos().max(0.01),
                degrees,
            ),
            Crs::Planar => (1000.0 * km, 1000.0 * km),
        };
        Self {
            crs,
            size,
            sums: FxHashMap::default(),
            positions: FxHashMap::default(),
        }
    }

    fn cell(&self, end: Spot) -> Cell {
        let end = point(self.crs, end);
        // `f64::floor` is a library call on a processor's basic instructions.
        let floor =
            |value: f64| (value as i32).saturating_sub(i32::from(f64::from(value as i32) > value));
        (floor(end.y() / self.size.1), floor(end.x() / self.size.0))
    }

    fn add(&mut self, end: Spot) {
        let sums = self.sums.entry(self.cell(end)).or_default();
        *sums = [
            sums[0] + i64::from(end[0]),
            sums[1] + i64::from(end[1]),
            sums[2] + 1,
        ];
    }

    /// One zone a cell, from the south-west.
    fn zones(&mut self) -> Vec<Zone> {
        let mut cells: Vec<(Cell, [i64; 3])> = self.sums.drain().collect();
        cells.sort_unstable();
        self.positions = cells.iter().map(|&(cell, _)| cell).zip(0..).collect();
        let zone = |((row, column), [x, y, ends]): (Cell, [i64; 3])| {
            let corner = |step: f64| {
                (
                    (f64::from(column) + step) * self.size.0,
                    (f64::from(row) + step) * self.size.1,
                )
            };
            let middle = point(
                self.crs,
                [x, y].map(|sum| (sum as f64 / ends as f64).round()),
            );
            Zone {
                id: format!("r{row}c{column}"),
                name: Some(match self.crs {
                    Crs::Geographic => format!("{:.3}, {:.3}", middle.y(), middle.x()),
                    Crs::Planar => format!("{:.0}, {:.0}", middle.x(), middle.y()),
                }),
                point: Some(middle),
                outline: Some(Rect::new(corner(0.0), corner(1.0)).to_polygon().into()),
                ..Zone::default()
            }
        };
        cells.into_iter().map(zone).collect()
    }

    pub fn zone(&self, end: Spot) -> Option<u32> {
        self.positions.get(&self.cell(end)).copied()
    }
}
