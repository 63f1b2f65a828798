//! Reading an OpenStreetMap extract.

mod pbf;
mod text;

use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};
use crate::input::xml;
use crate::study::Reading;
use crate::travel::RoadNetwork;

/// `None` if the file's content is not OpenStreetMap's, and so may be a table.
pub(super) fn read(path: &Path) -> Result<Option<(RoadNetwork, Reading)>> {
    let mut start = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(32).read_to_end(&mut start))
        .map_err(|cause| Error::unreadable(path, &cause))?;
    let name = path.to_string_lossy().to_lowercase();
    let mut reading = Reading {
        input: "roads",
        path: path.to_owned(),
        ..Reading::default()
    };
    let (extract, file_type) = if memchr::memmem::find(&start, b"OSMHeader").is_some() {
        (pbf::read(path)?, "OpenStreetMap PBF")
    } else if xml::root(path)
        .is_some_and(|root| !["kml", "graphml", "NUMBER"].contains(&root.as_str()))
    {
        (text::read(path, &mut reading)?, "OpenStreetMap XML")
    } else if [".pbf", ".osm", ".osm.bz2", ".o5m"]
        .iter()
        .any(|ending| name.ends_with(ending))
    {
        return Err(Error::input(
            "is not an OpenStreetMap extract in PBF or XML form",
            "download it again as .osm.pbf, or convert it with `osmium cat`",
        ));
    } else {
        return Ok(None);
    };
    file_type.clone_into(&mut reading.file_type);
    Ok(Some((extract.into_network(&mut reading)?, reading)))
}
