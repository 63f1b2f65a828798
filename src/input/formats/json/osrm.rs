//! The reply of OSRM's table service, as a wide matrix in metres whose ids are positions.

use serde_json::Value;

use super::{Members, list, member, parse, point};
use crate::error::{Error, Result};
use crate::input::formats::grid::Grid;
use crate::input::row::{Opened, Waypoint};
use crate::study::Reading;

pub(super) fn open(members: &Members, reading: &mut Reading) -> Result<Opened> {
    let Some(distances) = members.get("distances") else {
        return Err(match member(members, "message") {
            Value::String(message) => Error::input(
                format!("is a service's refusal: {message:.200}"),
                "correct the request and ask again",
            ),
            _ => Error::input(
                "is an OSRM table of durations, with no distances",
                "ask again with annotations=distance",
            ),
        });
    };
    let rows: Vec<Vec<Option<f64>>> = parse(distances)?;
    let width = rows.first().map_or(0, Vec::len);
    let waypoints = ["sources", "destinations"].map(|key| {
        let waypoint = |own: &Value| {
            Some(Waypoint {
                point: point(&own["location"][0], &own["location"][1])?,
                moved_km: own["distance"].as_f64().map(|metres| metres / 1000.0),
            })
        };
        list(&member(members, key))
            .iter()
            .map(waypoint)
            .collect::<Option<Vec<_>>>()
            .unwrap_or_default()
    });
    if rows.iter().any(|row| row.len() != width)
        || waypoints
            .iter()
            .zip([rows.len(), width])
            .any(|(own, count)| ![0, count].contains(&own.len()))
    {
        return Err(Error::input(
            "has rows, sources or destinations of unequal lengths",
            "save the reply as it came",
        ));
    }
    "OSRM table".clone_into(&mut reading.file_type);
    let ids = [rows.len(), width].map(|count| Vec::from_iter((1..=count).map(|id| id.to_string())));
    let grid = Grid::new(
        "metres",
        ids,
        rows.into_iter()
            .flatten()
            .map(|cell| cell.unwrap_or(f64::NAN))
            .collect(),
    );
    Ok(Opened {
        waypoints: Some(waypoints),
        ..Opened::new(grid, None)
    })
}
