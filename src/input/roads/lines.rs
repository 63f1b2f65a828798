//! Roads that a GIS draws as lines. Lines join wherever they share a point, and not where they only cross.

use geo::{Geometry, LineString};
use rustc_hash::FxHashMap;

use super::directions::{self, Named};
use super::streets::add_stretch;
use super::tables::{edges, units};
use super::usage::{Allowed, Usage, items};
use crate::error::{Error, Result};
use crate::input::access::roads::{Street, limit_kmh};
use crate::input::place::{self, Frame, mostly};
use crate::input::row::Row;
use crate::input::table::Table;
use crate::study::{Crs, Point};
use crate::travel::{RoadNetwork, RoadNode};

/// The side of the squares within which, or next to which, the ends of lines are one point.
const JOIN_METRES: f64 = 0.2;

struct Columns {
    usage: Usage,
    /// With the km/h in its unit.
    speed: Option<(usize, f64)>,
    metres: Option<usize>,
    /// The ids of a line's from and to nodes.
    ends: Option<[usize; 2]>,
}

/// One row that is open to taxis.
struct Road {
    street: Street,
    /// The joints of each of its lines, and that line's length over the straight distance.
    lines: Vec<(Vec<u32>, f64)>,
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
    let (mut roads, mut named, mut row, mut closed) = (Vec::new(), Vec::new(), Row::default(), 0);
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
        let Some(allowed) = columns.usage.read(table, &row)? else {
            closed += 1;
            continue;
        };
        let mut road = Road {
            street: columns.street(&row, &allowed),
            lines: Vec::new(),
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
            road.lines.push((nodes, winding.unwrap_or(1.0)));
        }
        RoadNetwork::check_size(joints.nodes.len()).map_err(|error| table.in_file(error))?;
        let mut points = road.lines.iter().flat_map(|line| &line.0);
        if let Some((ends, (&first, &last))) = columns
            .ends
            .zip(points.next().zip(points.last()))
            .filter(|_| !allowed.is_directed)
        {
            named.push((
                roads.len(),
                Named {
                    ids: ends.map(|column| row.text(column).to_owned()),
                    drawn: [first, last],
                },
            ));
        }
        roads.push(road);
    }
    let is_directed = direct(&mut roads, named) || columns.usage.has_directions();
    if !is_directed && !table.scenario.travel.two_way {
        table.warn("no column says which roads are one-way, so all run both ways; name one with --column roads.oneway=HEADER, or confirm it with --two-way");
    } else if columns.ends.is_some() {
        table.note("Each line runs one way, from its first node to its second. With --two-way they run both ways.");
    }
    let mut links = Vec::new();
    for road in &roads {
        for (nodes, winding) in &road.lines {
            for pair in nodes.windows(2).filter(|pair| pair[0] != pair[1]) {
                add_stretch(
                    frame.crs,
                    &road.street,
                    [pair[0], pair[1]],
                    *winding,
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

/// Makes each of the `named` roads one-way, from node to node. False if they cannot be.
fn direct(roads: &mut [Road], named: Vec<(usize, Named)>) -> bool {
    let (positions, named): (Vec<usize>, Vec<Named>) = named.into_iter().unzip();
    let are_backwards = directions::are_drawn_backwards(&named);
    let link = |(line, &is_backwards): (&Named, &bool)| {
        [
            line.drawn[usize::from(is_backwards)],
            line.drawn[usize::from(!is_backwards)],
        ]
    };
    if named.is_empty()
        || !directions::can_be_one_way(&Vec::from_iter(named.iter().zip(&are_backwards).map(link)))
    {
        return false;
    }
    for (position, is_backwards) in positions.into_iter().zip(are_backwards) {
        let street = &mut roads[position].street;
        (street.forward, street.backward) = if is_backwards {
            (None, street.forward)
        } else {
            (street.forward, None)
        };
    }
    true
}

impl Columns {
    fn find(table: &mut Table) -> Result<Self> {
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
        let usage = Usage::find(
            table,
            &["trafdir", "dir_travel", "sens_de_circulation", "sens"],
        )?;
        let metres = table.called(&["length_m"]).first().copied();
        metres
            .into_iter()
            .for_each(|column| table.mark_used(column));
        let mut ends = None;
        if !usage.has_directions() && !table.scenario.travel.two_way {
            ends = table
                .find("from", edges::FROM)?
                .zip(table.find("to", edges::TO)?)
                .map(Into::into);
        }
        Ok(Self {
            usage,
            speed,
            metres,
            ends,
        })
    }

    /// The street with the row's own speed, or with none where its class is not known.
    fn street(&self, row: &Row, allowed: &Allowed) -> Street {
        // A limit such as "25 mph" has its own unit.
        let stated = self.speed.and_then(|(column, unit)| {
            row.cell(column)
                .decimal()
                .map(|speed| speed * unit)
                .or_else(|| limit_kmh(items(row.text(column))[0]))
        });
        let kmh = stated
            .filter(|kmh| (1.0..=300.0).contains(kmh))
            .or((!allowed.has_class).then_some(0.0));
        let street = allowed.street;
        let [forward, backward] =
            [street.forward, street.backward].map(|usual| usual.map(|usual| kmh.unwrap_or(usual)));
        Street {
            forward,
            backward,
            ..street
        }
    }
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
