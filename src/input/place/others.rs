//! Asking the scenario's other files what one file leaves open.

use std::sync::Arc;

use super::Place;
use super::end::{End, examples};
use super::order::middle;
use crate::input::roads;
use crate::input::system::System;
use crate::input::table::Table;
use crate::study::{Crs, Point};

fn ask<T>(table: &Table, question: impl Fn(&Table, Place) -> Option<T>) -> Option<T> {
    let inputs = &table.scenario.inputs;
    let others = [
        ("zones", &inputs.zones, End::Only),
        ("sites", &inputs.sites, End::Only),
        ("trips", &inputs.trips, End::Origin),
    ];
    others.into_iter().find_map(|(input, path, end)| {
        // A pipe can be read only once.
        let path = path
            .as_deref()
            .filter(|path| path.is_file() && input != table.reading.input)?;
        let mut other = Table::open(path, input, table.scenario).ok()?;
        let place = Place::find_with(&mut other, end, false).ok()??;
        question(&other, place)
    })
}

/// Where another file lies, if one says so beyond doubt.
pub(super) fn whereabouts(table: &Table) -> Option<Point> {
    ask(table, |other, place| {
        place
            .main
            .frame
            .point(middle(&examples(other, place.main.columns))?)
            .filter(|_| place.crs == Crs::Geographic)
    })
}

/// The flat system that another file states, and that file's input.
pub(super) fn system(table: &Table) -> Option<(Arc<System>, &'static str)> {
    let of_roads = || {
        let system = System::parse(&roads::stated_system(table.scenario)?).ok()?;
        system.metres().map(|_| (Arc::new(system), "roads"))
    };
    ask(table, |other, place| {
        Some((
            place.shape.unwrap_or(place.main).frame.projection()?,
            other.reading.input,
        ))
    })
    .or_else(|| (!table.reading.input.starts_with("road")).then(of_roads)?)
}
