//! OpenStreetMap's binary format.

use std::path::Path;

use osmpbf::{BlobDecode, BlobError, BlobReader, ErrorKind, PrimitiveGroup, RelMemberType};

use super::element::{Element, Kind, Visit};
use crate::error::{Error, Result};
use crate::input::access::roads::Tags;
use crate::study::Point;

pub(super) fn for_each(path: &Path, kind: Kind, visit: Visit) -> Result<()> {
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
            block
                .groups()
                .try_for_each(|group| visit_group(&group, kind, visit))?;
        }
    }
    Ok(())
}

fn visit_group(group: &PrimitiveGroup<'_>, kind: Kind, visit: Visit) -> Result<()> {
    let mut show = |id, tags: Vec<(&str, &str)>, nodes: &[_], ways: &[_]| {
        visit(Element {
            id,
            tags: Tags(&tags),
            nodes,
            ways,
        })
    };
    match kind {
        Kind::Node => {
            let dense = group
                .dense_nodes()
                .map(|node| (node.id(), node.lon(), node.lat(), node.tags().collect()));
            let plain = group
                .nodes()
                .map(|node| (node.id(), node.lon(), node.lat(), node.tags().collect()));
            dense.chain(plain).try_for_each(|(id, lon, lat, tags)| {
                show(id, tags, &[(id, Some(Point::new(lon, lat)))], &[])
            })
        }
        Kind::Way => group.ways().try_for_each(|way| {
            // Some files keep the places on the ways, and leave out the plain nodes.
            let mut places = way
                .node_locations()
                .map(|at| (at.lat().abs() <= 90.0).then(|| Point::new(at.lon(), at.lat())));
            let nodes = Vec::from_iter(way.refs().map(|id| (id, places.next().flatten())));
            show(
                way.id(),
                way.tags().filter(|_| way.info().visible()).collect(),
                &nodes,
                &[],
            )
        }),
        Kind::Relation => group.relations().try_for_each(|relation| {
            let ways = relation
                .members()
                .filter(|member| member.member_type == RelMemberType::Way);
            let ways = Vec::from_iter(
                ways.map(|way| (way.member_id, way.role().is_ok_and(|role| role == "inner"))),
            );
            show(
                relation.id(),
                relation
                    .tags()
                    .filter(|_| relation.info().visible())
                    .collect(),
                &[],
                &ways,
            )
        }),
    }
}
