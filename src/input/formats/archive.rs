//! A zip archive: a workbook, or one file that is unpacked into a scratch folder and read there.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::PathBuf;

use zip::ZipArchive;

use super::bytes::{
    Capped, MOST_PACKING, PIECE_BYTES, Peeked, WHOLE_BYTES, check_whole, damaged, unpacked,
};
use super::{layer, shapefile};
use crate::error::{Error, Result};
use crate::scenario::InputSettings;
use crate::study::Reading;

const MOST_BYTES: u64 = 8 * WHOLE_BYTES;
/// The endings of members that are read. One of the later kind counts only if there is none of the earlier.
const ENDINGS: [&[&str]; 3] = [
    &[
        "shp", "gpkg", "kml", "geojson", "graphml", "omx", "parquet", "csv", "tsv", "tntp",
    ],
    &["json", "txt", "osm", "pbf"],
    &["zip", "gz", "bz2", "xlsx"],
];

struct Member {
    index: usize,
    name: String,
    size: u64,
}

pub(super) enum Content {
    Workbook(Vec<u8>),
    /// One member, which lasts as long as its scratch folder.
    File {
        name: String,
        path: PathBuf,
        scratch: tempfile::TempDir,
    },
}

fn is_workbook(members: &[Member]) -> bool {
    members
        .iter()
        .any(|member| member.name.starts_with("xl/") || member.name == "content.xml")
}

/// The members that could be read as a table, in order of name.
fn candidates(members: &[Member]) -> Vec<&Member> {
    let having = |endings: &[&str]| {
        Vec::from_iter(
            members
                .iter()
                .filter(|member| endings.contains(&member.parts().1.as_str())),
        )
    };
    let mut found = ENDINGS
        .map(having)
        .into_iter()
        .find(|found| !found.is_empty())
        .unwrap_or_default();
    // GDAL's KMZ has a doc.kml that only links to its layers.
    if found
        .iter()
        .any(|member| member.name.starts_with("layers/"))
    {
        found.retain(|member| member.name != "doc.kml");
    }
    found.sort_by_key(|member| &member.name);
    found
}

/// The names of an archive's tables. A file that is no such archive has none.
pub(super) fn tables(mut file: File) -> Vec<String> {
    let mut start = [0; 4];
    let is_zip = file.read_exact(&mut start).is_ok() && start == *b"PK\x03\x04";
    let members = is_zip
        .then(|| members(&mut ZipArchive::new(file).ok()?).ok())
        .flatten();
    let members = members
        .filter(|members| !is_workbook(members))
        .unwrap_or_default();
    candidates(&members)
        .iter()
        .map(|member| member.name.clone())
        .collect()
}

/// Unpacks `member`, or else the one that the settings choose.
pub(super) fn open(
    bytes: impl Read + Seek + 'static,
    member: Option<&str>,
    reading: &mut Reading,
    settings: &InputSettings,
) -> Result<Content> {
    let mut archive = ZipArchive::new(bytes).map_err(damaged)?;
    let members = members(&mut archive)?;
    if is_workbook(&members) {
        // The workbook's reader would believe neither the sizes nor a limit.
        for member in &members {
            unpack(&mut archive, member, &mut io::sink())?;
        }
        let mut bytes = archive.into_inner();
        check_whole(bytes.seek(io::SeekFrom::End(0)).map_err(damaged)?)?;
        bytes.rewind().map_err(damaged)?;
        return Peeked::new(bytes)?.whole().map(Content::Workbook);
    }
    let mut candidates = candidates(&members);
    candidates.retain(|own| member.is_none_or(|name| own.name == name));
    let names = Vec::from_iter(candidates.iter().map(|member| member.name.clone()));
    let chosen = candidates[layer::choose(&names, "file", reading, settings)?];
    if names.len() > 1 {
        reading.notes.push(format!(
            "Of the archive's {} tables, only \"{}\" is read.",
            names.len(),
            chosen.name
        ));
    }
    let (stem, ending) = chosen.parts();

    let no_room = |cause: io::Error| {
        Error::other(format!("cannot be unpacked: {cause}"))
            .remedy("free some space in the temporary folder")
    };
    let scratch = tempfile::tempdir().map_err(no_room)?;
    // The archive's own names are never used as paths.
    let path = |ending: &str| scratch.path().join(format!("member.{ending}"));
    for member in &members {
        let (own_stem, own) = member.parts();
        if member.index == chosen.index
            || (ending == "shp"
                && own_stem == stem
                && shapefile::COMPANIONS.contains(&own.as_str()))
        {
            unpack(
                &mut archive,
                member,
                &mut File::create(path(&own)).map_err(no_room)?,
            )?;
        }
    }
    let (inner, packing) = unpacked(&path(&ending)).map_err(damaged)?;
    if packing.is_some() || Peeked::new(inner)?.head.starts_with(b"PK\x03\x04") {
        return Err(Error::input(
            "holds an archive within an archive",
            "unpack it first",
        ));
    }
    Ok(Content::File {
        name: chosen.name.clone(),
        path: path(&ending),
        scratch,
    })
}

impl Member {
    /// Its stem and its ending, in lower case.
    fn parts(&self) -> (String, String) {
        let (stem, ending) = self.name.rsplit_once('.').unwrap_or((&self.name, ""));
        (stem.to_lowercase(), ending.to_lowercase())
    }
}

/// Refuses an archive that would unpack beyond the limits, before anything is unpacked.
fn members(archive: &mut ZipArchive<impl Read + Seek>) -> Result<Vec<Member>> {
    let (mut members, mut packed, mut size) = (Vec::new(), 0_u64, 0_u64);
    for index in 0..archive.len() {
        let file = archive.by_index_raw(index).map_err(damaged)?;
        let name = file.name().map_err(damaged)?.replace('\\', "/");
        (packed, size) = (
            packed.saturating_add(file.compressed_size()),
            size.saturating_add(file.size()),
        );
        if !name
            .split('/')
            .any(|part| part.starts_with("._") || part == "__MACOSX")
        {
            members.push(Member {
                index,
                name,
                size: file.size(),
            });
        }
    }
    // The files of an archive of months are unpacked one at a time.
    let largest = members.iter().map(|member| member.size).max().unwrap_or(0);
    let at_once = if is_workbook(&members) { size } else { largest };
    if at_once > MOST_BYTES || size > PIECE_BYTES.max(MOST_PACKING.saturating_mul(packed)) {
        return Err(Error::input(
            format!(
                "would unpack to {} MB, which is over the limit of 8 GB or {MOST_PACKING} times its own size",
                size >> 20
            ),
            "if you trust it, unpack it and name the file in it",
        ));
    }
    Ok(members)
}

fn unpack(
    archive: &mut ZipArchive<impl Read + Seek>,
    member: &Member,
    to: &mut impl io::Write,
) -> Result<()> {
    let bytes = archive.by_index(member.index).map_err(damaged)?;
    io::copy(
        &mut Capped {
            bytes,
            left: std::rc::Rc::new(member.size.into()),
        },
        to,
    )
    .map(drop)
    .map_err(damaged)
}
