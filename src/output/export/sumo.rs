//! A layout as a SUMO additional file.

use std::path::Path;

use geo::Coord;

use super::markup::{DECLARATION, attributes};
use super::projection::Projection;
use super::snap::{self, Road, Stop};
use super::{Export, Station, Target, unique_ids};
use crate::error::Result;
use crate::input::xml::{self, Element, Piece};
use crate::scenario::Scenario;
use crate::study::Crs;

const FILE: &str = "stations.add.xml";
/// The kerb that one taxi takes.
const BAY_METRES: f64 = 6.0;

#[derive(Default)]
struct Network {
    lanes: Vec<Road>,
    system: Option<String>,
    offset: Coord,
}

pub(super) fn export(
    stations: &[Station<'_>],
    crs: Crs,
    scenario: &Scenario,
    target: &Target<'_>,
) -> Result<Export> {
    let path = target.network("city.net.xml")?;
    let network = read(path)?;
    let system = target.crs.or(network.system.as_deref());
    let stops = Projection::new(crs, system, network.offset.into())
        .and_then(|projection| {
            snap::snap(
                stations,
                &network.lanes,
                &projection,
                scenario.travel.snap_km,
            )
        })
        .map_err(|error| error.in_file(path))?;
    let ids = unique_ids(
        stations
            .iter()
            .map(|station| legal_id(&station.site.id))
            .collect(),
        [],
    );
    let (mut text, mut moves) = (format!("{DECLARATION}<additional>\n"), Vec::new());
    for ((station, stop), id) in stations.iter().zip(&stops).zip(&ids) {
        text += &elements(station, stop, id);
        moves.push(stop.record(id));
    }
    Ok(Export {
        inputs: vec![path.to_owned()],
        notes: vec![format!("Give {FILE} to SUMO with --additional-files.")],
        moves,
        ..Export::of_file(FILE, text + "</additional>\n")
    })
}

/// SUMO refuses ids with spaces, quotes and some punctuation.
fn legal_id(id: &str) -> String {
    id.replace(
        |character: char| !character.is_alphanumeric() && !"-_.".contains(character),
        "_",
    )
}

/// A charging station has no count of plugs, so it is tied to a parking area with that many bays.
fn elements(station: &Station<'_>, stop: &Stop<'_>, id: &str) -> String {
    let lane = stop.road;
    let span = (BAY_METRES * f64::from(station.terminals)).min(lane.length);
    let start = (stop.share * lane.length - span / 2.0).clamp(0.0, lane.length - span);
    let shared = attributes(&[
        ("id", &id),
        (
            "name",
            station.site.name.as_ref().unwrap_or(&station.site.id),
        ),
        ("lane", &lane.id),
        ("startPos", &format!("{start:.2}")),
        ("endPos", &format!("{:.2}", start + span)),
        ("friendlyPos", &true),
    ]);
    let parking = attributes(&[("roadsideCapacity", &station.terminals)]);
    // Our power is what reaches the battery, so SUMO must take no loss from it.
    let watts = (1000.0 * station.kw).round();
    let charging = attributes(&[("power", &watts), ("efficiency", &1), ("parkingArea", &id)]);
    let site = attributes(&[("key", &"site"), ("value", &station.site.id)]);
    format!(
        "    <parkingArea{shared}{parking}/>\n    <chargingStation{shared}{charging}>\n        <param{site}/>\n    </chargingStation>\n"
    )
}

fn read(path: &Path) -> Result<Network> {
    let mut network = Network::default();
    let mut is_street = false;
    xml::read(path, "net", "a SUMO network", |piece| {
        let Piece::Open(element) = piece else {
            return Ok(());
        };
        match element.name() {
            "location" => {
                let system = element.optional("projParameter")?;
                // A single character stands for no projection, or for one of SUMO's own.
                network.system = system.filter(|text| text.len() > 1).map(Into::into);
                network.offset = coord(&element.text("netOffset")?)
                    .ok_or_else(|| element.unusable("netOffset"))?;
            }
            "edge" => is_street = is_street_edge(&element)?,
            "lane" if is_street && allows_cars(&element)? => network.lanes.push(lane(&element)?),
            _ => {}
        }
        Ok(())
    })?;
    Ok(network)
}

/// Not the inside of a junction, a crossing or a motorway.
fn is_street_edge(edge: &Element<'_>) -> Result<bool> {
    Ok(edge
        .optional("function")?
        .is_none_or(|function| function == "normal")
        && edge
            .optional("type")?
            .is_none_or(|kind| !kind.starts_with("highway.motorway")))
}

fn allows_cars(lane: &Element<'_>) -> Result<bool> {
    let names_cars = |classes: &str| {
        classes
            .split_whitespace()
            .any(|class| ["passenger", "all"].contains(&class))
    };
    Ok(
        match lane
            .optional("allow")?
            .filter(|classes| !classes.is_empty())
        {
            Some(classes) => names_cars(&classes),
            None => !lane
                .optional("disallow")?
                .is_some_and(|classes| names_cars(&classes)),
        },
    )
}

fn lane(element: &Element<'_>) -> Result<Road> {
    let shape: Option<Vec<Coord>> = element
        .text("shape")?
        .split_whitespace()
        .map(coord)
        .collect();
    let length: f64 = element.number("length")?;
    if !(0.0..1e9).contains(&length) {
        return Err(element.unusable("length"));
    }
    Ok(Road {
        id: element.text("id")?.into(),
        shape: shape.ok_or_else(|| element.unusable("shape"))?,
        length,
    })
}

/// `x,y` or `x,y,z`.
fn coord(text: &str) -> Option<Coord> {
    let mut parts = text.split(',').map(|part| {
        part.trim()
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite())
    });
    Some(Coord {
        x: parts.next()??,
        y: parts.next()??,
    })
}
