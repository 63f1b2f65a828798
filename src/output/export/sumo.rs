//! A layout as a SUMO additional file.

use std::path::Path;

use geo::Coord;

use super::finished::Export;
use super::markup::{DECLARATION, attributes};
use super::projection::Projection;
use super::snap::{self, Road, Stop};
use super::station::{Station, unique_ids};
use super::target::Target;
use crate::error::Result;
use crate::input::xml::{self, Element, Piece};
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
    snap_km: f64,
    target: &Target<'_>,
) -> Result<Export> {
    let path = target.network("city.net.xml")?;
    let network = read(path)?;
    let system = target.crs.or(network.system.as_deref());
    let stops = Projection::new(crs, system, network.offset.into())
        .and_then(|projection| snap::snap(stations, &network.lanes, &projection, snap_km))
        .map_err(|error| error.in_file(path))?;
    let ids = unique_ids(stations.iter().map(legal_id), &[]);
    let (mut text, mut moves) = (format!("{DECLARATION}<additional>\n"), Vec::new());
    for ((station, stop), id) in stations.iter().zip(&stops).zip(&ids) {
        text += &elements(station, stop, id);
        moves.push(stop.record(id));
    }
    let note = format!("Give {FILE} to SUMO with --additional-files.");
    Ok(Export::of_file(FILE, text + "</additional>\n").on_network(path, moves, note))
}

/// SUMO refuses ids with spaces, quotes and some punctuation.
fn legal_id(station: &Station) -> String {
    let is_illegal = |character: char| !character.is_alphanumeric() && !"-_.".contains(character);
    station.site.id.replace(is_illegal, "_")
}

/// A charging station has no count of plugs, so it is tied to a parking area with that many bays.
fn elements(station: &Station<'_>, stop: &Stop<'_>, id: &str) -> String {
    let (lane, site) = (stop.road, station.site);
    let span = (BAY_METRES * f64::from(station.terminals)).min(lane.length);
    let start = (stop.share * lane.length - span / 2.0).clamp(0.0, lane.length - span);
    let shared = attributes(&[
        ("id", &id),
        ("name", site.name.as_ref().unwrap_or(&site.id)),
        ("lane", &lane.id),
        ("startPos", &format!("{start:.2}")),
        ("endPos", &format!("{:.2}", start + span)),
        ("friendlyPos", &true),
    ]);
    let parking = attributes(&[("roadsideCapacity", &station.terminals)]);
    // Our power is what reaches the battery, so SUMO must take no loss from it.
    let watts = (1000.0 * station.kw).round();
    let charging = attributes(&[("power", &watts), ("efficiency", &1), ("parkingArea", &id)]);
    let site = attributes(&[("key", &"site"), ("value", &site.id)]);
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
    if edge
        .optional("function")?
        .is_some_and(|function| function != "normal")
    {
        return Ok(false);
    }
    let kind = edge.optional("type")?.unwrap_or_default();
    Ok(!kind.starts_with("highway.motorway"))
}

fn allows_cars(lane: &Element<'_>) -> Result<bool> {
    let is_car = |class: &str| ["passenger", "all"].contains(&class);
    let allowed = lane.optional("allow")?.unwrap_or_default();
    if !allowed.is_empty() {
        return Ok(allowed.split_whitespace().any(is_car));
    }
    let disallowed = lane.optional("disallow")?.unwrap_or_default();
    Ok(!disallowed.split_whitespace().any(is_car))
}

fn lane(element: &Element<'_>) -> Result<Road> {
    let corners = element.text("shape")?;
    let shape: Option<Vec<Coord>> = corners.split_whitespace().map(coord).collect();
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
    let mut parts = text.split(',').map(|part| part.trim().parse::<f64>().ok());
    let (x, y) = (parts.next()??, parts.next()??);
    (x.is_finite() && y.is_finite()).then_some(Coord { x, y })
}
