//! Asking the scenario's other files what one file leaves open.

use std::sync::Arc;

use super::Place;
use super::end::{End, examples};
use super::fence::middle;
use crate::input::formats::Part;
use crate::input::road_files;
use crate::input::system::System;
use crate::input::table::Table;
use crate::study::{Crs, Point};

fn ask<T>(table: &Table, question: impl Fn(&Table, Place) -> Option<T>) -> Option<T> {
    let inputs = &table.scenario.inputs;
    let others = [
        ("zones", inputs.zones.as_ref(), End::Only),
        ("sites", inputs.sites.as_ref(), End::Only),
        ("trips", inputs.trips.0.first(), End::Origin),
    ];
    others.into_iter().find_map(|(input, path, end)| {
        // A pipe can be read only once.
        let path =
            path.filter(|path| (path.is_file() || path.is_dir()) && input != table.reading.input)?;
        let part = match input {
            "trips" => Part::all(
                std::slice::from_ref(path),
                input,
                &table.scenario.files(),
                inputs,
            )
            .ok()?
            .into_iter()
            .next()?,
            _ => Part::whole(path),
        };
        let mut other = Table::of_part(part, input, table.scenario).ok()?;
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
        let system = System::parse(&road_files::stated_system(table.scenario)?).ok()?;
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
