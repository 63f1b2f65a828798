//! OpenStreetMap's binary format.

use std::path::Path;

use osmpbf::{BlobDecode, BlobError, BlobReader, ErrorKind, PrimitiveGroup};

use crate::error::{Error, Result};
use crate::input::formats::guarded;
use crate::input::roads::streets::Streets;
use crate::input::roads::tags::Tags;
use crate::study::Point;

pub(super) fn read(path: &Path) -> Result<Streets> {
    let mut extract = Streets::default();
    guarded(|| {
        for_each_group(path, |group| add_ways(&mut extract, group))?;
        for_each_group(path, |group| add_nodes(&mut extract, group))
    })?;
    Ok(extract)
}

fn add_ways(extract: &mut Streets, group: &PrimitiveGroup<'_>) -> Result<()> {
    for way in group.ways() {
        let tags = Vec::from_iter(way.tags().filter(|_| way.info().visible()));
        extract.add_way(way.id(), Tags(&tags), way.refs())?;
        // Some files keep the places on the ways, and leave out the plain nodes.
        for (id, place) in way.refs().zip(way.node_locations()) {
            if place.lat().abs() <= 90.0 {
                extract.add_node(id, Point::new(place.lon(), place.lat()), Tags(&[]))?;
            }
        }
    }
    Ok(())
}

fn add_nodes(extract: &mut Streets, group: &PrimitiveGroup<'_>) -> Result<()> {
    for node in group.dense_nodes() {
        if extract.wants_node(node.id()) {
            let point = Point::new(node.lon(), node.lat());
            extract.add_node(node.id(), point, Tags(&Vec::from_iter(node.tags())))?;
        }
    }
    group.nodes().try_for_each(|node| {
        let point = Point::new(node.lon(), node.lat());
        extract.add_node(node.id(), point, Tags(&Vec::from_iter(node.tags())))
    })
}

fn for_each_group(
    path: &Path,
    mut visit: impl FnMut(&PrimitiveGroup<'_>) -> Result<()>,
) -> Result<()> {
    let damaged = |cause: osmpbf::Error| {
        if matches!(cause.kind(), ErrorKind::Blob(BlobError::Empty)) {
            return Error::input(
                "is compressed with lz4, zstd or lzma, and only zlib is read",
                "convert it with `osmium cat IN -o OUT.osm.pbf`",
            );
        }
        Error::input(
            format!("is a damaged or incomplete OpenStreetMap extract: {cause}"),
            "download it again",
        )
    };
    for blob in BlobReader::from_path(path).map_err(damaged)? {
        if let BlobDecode::OsmData(block) = blob.map_err(damaged)?.decode().map_err(damaged)? {
            block.groups().try_for_each(|group| visit(&group))?;
        }
    }
    Ok(())
}
