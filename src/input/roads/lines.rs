//! Roads that a GIS draws as lines. Lines join wherever they share a point, and not where they only cross.

use geo::{Geometry, LineString};
use rustc_hash::FxHashMap;

use super::access::Access;
use super::streets::add_stretch;
use super::tables::{edges, units};
use super::tags::{Street, Tags, limit_kmh};
use crate::error::{Error, Result};
use crate::input::place::{self, Frame, mostly};
use crate::input::table::{Row, Table, is_missing};
use crate::study::{Crs, Point};
use crate::travel::{RoadNetwork, RoadNode};

const CLASS: &[&str] = &["highway", "fclass", "road_class", "class", "type"];
/// The columns that are read as the OpenStreetMap tags of their names.
const TAGS: [&str; 10] = [
    "tunnel",
    "access",
    "vehicle",
    "motor_vehicle",
    "motorcar",
    "psv",
    "taxi",
    "service",
    "junction",
    "area",
];
/// The side of the squares within which, or next to which, the ends of lines are one point.
const JOIN_METRES: f64 = 0.2;

struct Columns {
    class: Option<usize>,
    access: Access,
    /// Where GDAL puts the tags that have no column.
    other_tags: Option<usize>,
    /// With the km/h in its unit.
    speed: Option<(usize, f64)>,
    metres: Option<usize>,
    tags: Vec<(&'static str, usize)>,
}

pub(super) fn column(table: &Table) -> Option<usize> {
    (0..table.width()).find(|&column| {
        mostly(table, column, |cell| {
            parts(&*place::geometry(cell)?).first().map(drop)
        })
    })
}

fn parts(geometry: &Geometry) -> Vec<&LineString> {
    match geometry {
        Geometry::LineString(line) => vec![line],
        Geometry::MultiLineString(lines) => lines.iter().collect(),
        Geometry::GeometryCollection(all) => all.iter().flat_map(parts).collect(),
        _ => Vec::new(),
    }
}

pub(super) fn read(table: &mut Table, column: usize) -> Result<(RoadNetwork, Crs)> {
    table.choose("line", column)?;
    let starts = Vec::from_iter(
        table
            .cells(column)
            .filter_map(|cell| parts(&*place::geometry(cell)?).first()?.points().next()),
    );
    let (frame, columns) = (
        Frame::of_shapes(table, &starts, None, true)?,
        Columns::find(table)?,
    );
    let mut joints = Joints {
        crs: frame.crs,
        nodes: Vec::new(),
        by_square: FxHashMap::default(),
    };
    let (mut links, mut row, mut closed) = (Vec::new(), Row::default(), 0);
    while table.next(&mut row)? {
        let shape = place::geometry(row.cell(column));
        let placed = |line: &LineString| {
            line.points()
                .map(|point| frame.point(point))
                .collect::<Option<Vec<Point>>>()
        };
        let lines = shape.and_then(|shape| {
            parts(&shape)
                .into_iter()
                .map(placed)
                .collect::<Option<Vec<_>>>()
        });
        let Some(lines) = lines.filter(|lines| !lines.is_empty()) else {
            table.skip("no_line", row.line)?;
            continue;
        };
        let Some(street) = columns.street(table, &row)? else {
            closed += 1;
            continue;
        };
        for line in &lines {
            let stated = columns
                .metres
                .and_then(|column| row.cell(column).decimal())
                .filter(|_| lines.len() == 1 && line.len() == 2);
            let winding = stated
                .map(|metres| metres / 1000.0 / frame.crs.straight_km(line[0], line[1]))
                .filter(|winding| (1.0..30.0).contains(winding));
            let nodes = Vec::from_iter(
                line.iter()
                    .enumerate()
                    .map(|(at, &point)| joints.node(point, at == 0 || at + 1 == line.len())),
            );
            for pair in nodes.windows(2).filter(|pair| pair[0] != pair[1]) {
                add_stretch(
                    frame.crs,
                    &street,
                    [pair[0], pair[1]],
                    winding.unwrap_or(1.0),
                    &mut joints.nodes,
                    &mut links,
                );
                RoadNetwork::check_size(joints.nodes.len())
                    .map_err(|error| table.in_file(error))?;
            }
        }
    }
    table.note(format!("Rows are lines. Those closed to taxis: {closed}."));
    let unjoined = |error: Error| {
        table.in_file(error.remedy(
            "give lines of roads that are open to cars, and that share a point wherever they meet",
        ))
    };
    Ok((
        RoadNetwork::new(frame.crs, &joints.nodes, &links).map_err(unjoined)?,
        frame.crs,
    ))
}

impl Columns {
    fn find(table: &mut Table) -> Result<Self> {
        let is_class = |&column: &usize| {
            table
                .examples(column)
                .any(|class| Tags::is_highway(&first_item(class).to_lowercase()))
        };
        let class = table
            .named("highway")?
            .or(table.called(CLASS).into_iter().find(is_class));
        let speed = edges::measure(table, &units::SPEED)?
            .map(|speed| (speed.column, speed.unit.unwrap_or(1.0)));
        let speed = match speed {
            None => table
                .find("speed", &["maxspeed"])?
                .map(|column| (column, 1.0)),
            found => found,
        };
        if let Some((column, _)) = speed.filter(|&(column, unit)| {
            unit == 1.0
                && !table.key(column).contains('k')
                && mostly(table, column, |cell| {
                    cell.decimal()
                        .filter(|limit| [15.0, 25.0, 35.0, 45.0, 55.0].contains(limit))
                })
        }) {
            table.warn(format!("\"{}\" is read as km/h, but looks like mph; if so, call it speed_mph or set --road-speed-factor 1.6", table.header(column)));
        }
        let (access, other_tags) = (
            Access::find(
                table,
                &["trafdir", "dir_travel", "sens_de_circulation", "sens"],
            )?,
            table.find("tags", &["other_tags"])?,
        );
        if access.one_way.or(other_tags).is_none() && !table.scenario.travel.two_way {
            table.warn("no column says which roads are one-way, so all run both ways; name one with --column roads.oneway=HEADER, or confirm it with --two-way");
        }
        Ok(Self {
            class: class
                .map(|column| table.choose("highway", column))
                .transpose()?,
            access,
            other_tags,
            speed,
            metres: table.called(&["length_m"]).first().copied(),
            tags: TAGS
                .into_iter()
                .filter_map(|tag| Some((tag, *table.called(&[tag]).first()?)))
                .collect(),
        })
    }

    /// `None` for a line that is closed to taxis.
    fn street(&self, table: &Table, row: &Row) -> Result<Option<Street>> {
        let one_way = self.access.directions(table, row)?.map(|ways| match ways {
            [true, false] => "yes",
            [false, true] => "-1",
            [true, true] => "no",
            [false, false] => "reversible",
        });
        let own = self
            .tags
            .iter()
            .filter(|_| self.class.is_some())
            .filter_map(|&(tag, column)| {
                Some((
                    tag,
                    Some(first_item(row.text(column)))
                        .filter(|text| *text != "F" && !is_missing(text))?,
                ))
            });
        let others = row
            .optional(self.other_tags)
            .into_iter()
            .flat_map(|tags| tags.trim_matches('"').split("\",\""))
            .filter_map(|tag| tag.split_once("\"=>\""));
        // A class of another scheme is a road of unknown speed, but a line with no `highway` is no road.
        let class = self.class.map(|column| {
            (
                first_item(row.text(column)).to_lowercase(),
                table.key(column),
            )
        });
        let class = class
            .filter(|(class, header)| {
                Tags::is_highway(class) || (class.is_empty() && *header == "highway")
            })
            .map(|own| own.0);
        let mut tags = Vec::from_iter(one_way.map(|value| ("oneway", value)));
        tags.extend(
            own.chain(others)
                .chain([("highway", class.as_deref().unwrap_or("road"))]),
        );
        let stated = self.speed.and_then(|(column, unit)| {
            Some(
                unit * row
                    .cell(column)
                    .decimal()
                    .or_else(|| limit_kmh(first_item(row.text(column))))?,
            )
        });
        let kmh = stated
            .filter(|kmh| (1.0..=300.0).contains(kmh))
            .or(class.is_none().then_some(0.0));
        Ok(Tags(&tags).street().map(|street| {
            let [forward, backward] = [street.forward, street.backward]
                .map(|usual| usual.map(|usual| kmh.unwrap_or(usual)));
            Street {
                forward,
                backward,
                ..street
            }
        }))
    }
}

/// Where ways were merged, OSMnx keeps a list of their values.
fn first_item(text: &str) -> &str {
    text.strip_prefix('[').map_or(text, |list| {
        list.split([',', ']'])
            .next()
            .unwrap_or_default()
            .trim_matches(['\'', '"', ' '])
    })
}

struct Joints {
    crs: Crs,
    nodes: Vec<RoadNode>,
    by_square: FxHashMap<[i64; 2], u32>,
}

impl Joints {
    fn node(&mut self, point: Point, is_end: bool) -> u32 {
        let side = if self.crs == Crs::Geographic {
            JOIN_METRES / 111_195.0
        } else {
            JOIN_METRES
        };
        let [x, y] = [point.x(), point.y()].map(|value| (value / side).round() as i64);
        let steps: &[i64] = if is_end { &[0, -1, 1] } else { &[0] };
        let mut near = steps
            .iter()
            .flat_map(|east| steps.iter().map(move |north| [x + east, y + north]));
        near.find_map(|square| self.by_square.get(&square).copied())
            .unwrap_or_else(|| {
                self.nodes.push(RoadNode {
                    point,
                    can_stop: false,
                });
                *self
                    .by_square
                    .entry([x, y])
                    .or_insert(self.nodes.len() as u32 - 1)
            })
    }
}
