//! A layout as a chargers file for MATSim's electric-vehicle extension.

use std::path::Path;

use geo::Coord;
use rustc_hash::FxHashMap;

use super::finished::Export;
use super::markup::{DECLARATION, attributes};
use super::projection::Projection;
use super::snap::{self, Road};
use super::station::{Station, unique_ids};
use super::target::Target;
use crate::error::Result;
use crate::input::xml::{self, Element, Piece};
use crate::study::{Crs, Point};

const FILE: &str = "chargers.xml";
const DOCTYPE: &str =
    "<!DOCTYPE chargers SYSTEM \"http://matsim.org/files/dtd/chargers_v1.dtd\">\n";

pub(super) fn export(
    stations: &[Station<'_>],
    crs: Crs,
    snap_km: f64,
    target: &Target<'_>,
) -> Result<Export> {
    let path = target.network("network.xml.gz")?;
    let (links, system) = read(path)?;
    let stops = Projection::new(crs, target.crs.or(system.as_deref()), Point::new(0.0, 0.0))
        .and_then(|projection| snap::snap(stations, &links, &projection, snap_km))
        .map_err(|error| error.in_file(path))?;
    let (mut text, mut moves) = (format!("{DECLARATION}{DOCTYPE}<chargers>\n"), Vec::new());
    let ids = unique_ids(stations.iter().map(|station| station.site.id.clone()), &[]);
    for ((station, stop), id) in stations.iter().zip(&stops).zip(&ids) {
        let charger = attributes(&[
            ("id", id),
            ("link", &stop.road.id),
            ("plug_power", &station.kw),
            ("plug_count", &station.terminals),
        ]);
        text += &format!("    <charger{charger}/>\n");
        moves.push(stop.record(id));
    }
    let note = format!("Name {FILE} as chargersFile in the ev module of MATSim's configuration.");
    Ok(Export::of_file(FILE, text + "</chargers>\n").on_network(path, moves, note))
}

/// The links open to cars, and the network's coordinate system if it names one.
fn read(path: &Path) -> Result<(Vec<Road>, Option<String>)> {
    let (mut nodes, mut links) = (FxHashMap::default(), Vec::new());
    let (mut system, mut is_in_system) = (None, false);
    xml::read(path, "network", "a MATSim network", |piece| {
        match piece {
            Piece::Open(element) => match element.name() {
                "attribute" => is_in_system = element.text("name")? == "coordinateReferenceSystem",
                "node" => {
                    let (x, y) = (element.number("x")?, element.number("y")?);
                    nodes.insert(element.text("id")?.into_owned(), Coord { x, y });
                }
                "link" if allows_cars(&element)? => links.push(link(&element, &nodes)?),
                _ => {}
            },
            Piece::Close("attribute", text) if is_in_system => {
                system = Some(text.trim().to_owned())
            }
            Piece::Close(..) => {}
        }
        Ok(())
    })?;
    // "Atlantis" is MATSim's word for coordinates that are nowhere on Earth.
    let system = system.filter(|name| !["", "Atlantis"].contains(&name.as_str()));
    Ok((links, system))
}

/// A link that names no modes is for cars.
fn allows_cars(link: &Element<'_>) -> Result<bool> {
    let modes = link.optional("modes")?;
    Ok(modes.is_none_or(|modes| modes.split(',').any(|mode| mode.trim() == "car")))
}

fn link(element: &Element<'_>, nodes: &FxHashMap<String, Coord>) -> Result<Road> {
    let end = |key| {
        let node = nodes.get(&*element.text(key)?);
        node.copied().ok_or_else(|| element.unusable(key))
    };
    let (from, to) = (end("from")?, end("to")?);
    Ok(Road {
        id: element.text("id")?.into(),
        shape: vec![from, to],
        length: (to.x - from.x).hypot(to.y - from.y),
    })
}
