//! An extract in either of OpenStreetMap's own formats.

use std::io::Read;
use std::path::Path;

use super::element::{Kind, Visit};
use super::{pbf, text};
use crate::error::{Error, Result};
use crate::input::formats::bytes::guarded;
use crate::input::formats::xml;
use crate::study::Reading;

pub(in crate::input) struct Extract<'a> {
    path: &'a Path,
    is_binary: bool,
}

impl<'a> Extract<'a> {
    /// `None` if the file's content is not OpenStreetMap's, and so may be a table.
    pub fn open(path: &'a Path, reading: &mut Reading) -> Result<Option<Self>> {
        let mut start = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(32).read_to_end(&mut start))
            .map_err(|cause| Error::unreadable(path, &cause))?;
        let is_binary = memchr::memmem::find(&start, b"OSMHeader").is_some();
        // Any other XML that is given as roads is best refused by the reader of extracts.
        let is_text = |root: String| {
            root == "osm"
                || (reading.input == "roads"
                    && !["kml", "graphml", "NUMBER"].contains(&root.as_str()))
        };
        if is_binary || xml::root(path).is_some_and(is_text) {
            reading.file_type = format!("OpenStreetMap {}", if is_binary { "PBF" } else { "XML" });
            return Ok(Some(Self { path, is_binary }));
        }
        let name = path.to_string_lossy().to_lowercase();
        if [".pbf", ".osm", ".osm.bz2", ".o5m"]
            .iter()
            .any(|ending| name.ends_with(ending))
        {
            return Err(Error::input(
                "is not an OpenStreetMap extract in PBF or XML form",
                "download it again as .osm.pbf, or convert it with `osmium cat`",
            ));
        }
        Ok(None)
    }

    /// Goes through the whole file for the elements of one kind, so that it need not be held in memory.
    pub fn for_each(&self, kind: Kind, reading: &mut Reading, visit: Visit) -> Result<()> {
        match self.is_binary {
            true => guarded(|| pbf::for_each(self.path, kind, visit)),
            false => text::for_each(self.path, kind, reading, visit),
        }
    }
}
