//! A zip archive: a workbook, or one file that is unpacked into a scratch folder and read there.

use std::fs::File;
use std::io::{self, Read, Seek};

use zip::ZipArchive;

use super::bytes::{Capped, MOST_PACKING, PIECE_BYTES, Peeked, WHOLE_BYTES, check_whole, damaged};
use super::{layer, shapefile, workbook};
use crate::error::{Error, Result};
use crate::input::table::Opened;
use crate::scenario::InputSettings;
use crate::study::Reading;

const MOST_BYTES: u64 = 8 * WHOLE_BYTES;
/// The endings of members that are read. One of the later kind counts only if there is none of the earlier.
const ENDINGS: [&[&str]; 2] = [
    &[
        "shp", "gpkg", "kml", "geojson", "graphml", "omx", "parquet", "csv", "tsv", "tntp",
    ],
    &["json", "txt"],
];

struct Member {
    index: usize,
    name: String,
    size: u64,
}

pub(super) fn open(
    bytes: impl Read + Seek + 'static,
    reading: &mut Reading,
    settings: &InputSettings,
) -> Result<Opened> {
    let mut archive = ZipArchive::new(bytes).map_err(damaged)?;
    let members = members(&mut archive)?;
    if members
        .iter()
        .any(|member| member.name.starts_with("xl/") || member.name == "content.xml")
    {
        // The workbook's reader would believe neither the sizes nor a limit.
        for member in &members {
            unpack(&mut archive, member, &mut io::sink())?;
        }
        let mut bytes = archive.into_inner();
        check_whole(bytes.seek(io::SeekFrom::End(0)).map_err(damaged)?)?;
        bytes.rewind().map_err(damaged)?;
        return workbook::open(&Peeked::new(bytes)?.whole()?, reading, settings);
    }
    let having = |endings: &[&str]| {
        Vec::from_iter(
            members
                .iter()
                .filter(|member| endings.contains(&member.parts().1.as_str())),
        )
    };
    let candidates = ENDINGS
        .map(having)
        .into_iter()
        .find(|found| !found.is_empty())
        .unwrap_or_default();
    let names = Vec::from_iter(candidates.iter().map(|member| member.name.clone()));
    let chosen = candidates[layer::choose(&names, "file", reading, settings)?];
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
    let (inner, packing) = super::unpacked(&path(&ending)).map_err(damaged)?;
    if packing.is_some() || Peeked::new(inner)?.head.starts_with(b"PK\x03\x04") {
        return Err(Error::input(
            "holds an archive within an archive",
            "unpack it first",
        ));
    }
    let opened = super::open(&path(&ending), reading, settings)?;
    reading.file_type += &format!(", zipped as \"{}\"", chosen.name);
    Ok(Opened {
        _scratch: Some(scratch),
        ..opened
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
    if size > MOST_BYTES.min(PIECE_BYTES.max(MOST_PACKING.saturating_mul(packed))) {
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
