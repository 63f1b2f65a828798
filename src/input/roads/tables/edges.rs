//! The table of a road network's edges.

use super::nodes::Nodes;
use super::units::{self, Quantity};
use crate::error::{Error, Result};
use crate::input::measures::median;
use crate::input::roads::usage::Usage;
use crate::input::row::Row;
use crate::input::table::Table;
use crate::travel::Link;

pub(in crate::input::roads) const FROM: &[&str] = &[
    "from",
    "from_node",
    "from_node_id",
    "from_id",
    "source",
    "u",
    "start_node",
    "start",
    "origin",
    "node1",
    "a_node",
    "init_node",
    "tail",
    "src",
    "from_node_no",
    "fnode",
    "node_from",
    "a",
];
pub(in crate::input::roads) const TO: &[&str] = &[
    "to",
    "to_node",
    "to_node_id",
    "to_id",
    "target",
    "v",
    "end_node",
    "end",
    "destination",
    "node2",
    "b_node",
    "term_node",
    "head",
    "dst",
    "to_node_no",
    "tnode",
    "node_to",
    "b",
];
const MAX_EDGES: usize = 25_000_000;
/// No edge is longer, in metres or in seconds. Routes add up in 32 bits.
const MAX_SIZE: f64 = 1e6;

/// A column of numbers, with the size of its unit if the header gives it.
#[derive(Clone, Copy)]
pub(in crate::input::roads) struct Measure {
    pub column: usize,
    pub unit: Option<f64>,
}

pub(in crate::input::roads) struct Columns {
    ends: [usize; 2],
    length: Option<Measure>,
    time: Option<Measure>,
    speed: Option<Measure>,
    usage: Usage,
}

/// One row, in the file's own units.
struct Edge {
    line: u64,
    ends: [u32; 2],
    straight_metres: f64,
    length: Option<f64>,
    time: Option<f64>,
    speed: Option<f64>,
    is_two_way: bool,
    is_closed: bool,
}

impl Columns {
    pub fn are_in(table: &Table<'_>) -> bool {
        !table.called(FROM).is_empty() || matches!(table.named("from"), Ok(Some(_)))
    }

    /// `usual_kmh` is the size of a unit of speed, where the header names none.
    pub fn find(table: &mut Table<'_>, usual_kmh: Option<f64>) -> Result<Self> {
        Ok(Self {
            ends: [table.require("from", FROM)?, table.require("to", TO)?],
            length: measure(table, &units::LENGTH)?,
            time: measure(table, &units::TIME)?,
            speed: measure(table, &units::SPEED)?.map(|speed| Measure {
                unit: speed.unit.or(usual_kmh),
                ..speed
            }),
            usage: Usage::find(table, &[])?,
        })
    }

    /// Reads the rest of the table.
    pub(super) fn links(&self, table: &mut Table<'_>, nodes: &Nodes) -> Result<Vec<Link>> {
        let (mut edges, mut row) = (Vec::new(), Row::default());
        while table.next(&mut row)? {
            match self.edge(table, &row, nodes)? {
                Some(edge) => edges.push(edge),
                None => table.skip("unknown_node", row.line)?,
            }
            if edges.len() > MAX_EDGES {
                let problem = format!("has more than {} million edges", MAX_EDGES / 1_000_000);
                return Err(table.in_file(Error::input(problem, "keep only the city's roads")));
            }
        }
        table.require_rows()?;
        if let closed @ 1.. = edges.iter().filter(|edge| edge.is_closed).count() {
            table.note(format!("Edges that are closed to taxis: {closed}."));
        }
        let length_unit = self.length_unit(table, &edges)?;
        let metres = |edge: &Edge| {
            edge.length
                .map_or(edge.straight_metres, |length| length * length_unit)
        };
        let time_unit = self.time_unit(
            table,
            edges
                .iter()
                .filter_map(|edge| Some(metres(edge) / edge.time?)),
        );
        let speed_unit = self.speed.and_then(|speed| speed.unit).unwrap_or(1.0);
        let mut links = Vec::new();
        for edge in edges.iter().filter(|edge| !edge.is_closed) {
            let ([from, to], metres) = (edge.ends, metres(edge));
            let at_speed = edge
                .speed
                .filter(|&speed| speed > 0.0)
                .map(|speed| 3.6 * metres / (speed * speed_unit));
            let seconds = edge.time.map(|time| time * time_unit).or(at_speed);
            if metres.max(seconds.unwrap_or(0.0)) > MAX_SIZE {
                let problem = "this edge is over 1,000 km long, or takes over a million seconds";
                return Err(table.at(
                    edge.line,
                    Error::input(problem, "correct it, or remove it if the road is closed"),
                ));
            }
            let link = Link {
                from,
                to,
                metres,
                seconds,
            };
            links.push(link);
            links.extend(edge.is_two_way.then_some(Link {
                from: to,
                to: from,
                ..link
            }));
        }
        Ok(links)
    }

    /// `None` if either end is not among the nodes.
    fn edge(&self, table: &Table<'_>, row: &Row, nodes: &Nodes) -> Result<Option<Edge>> {
        let [Some(&from), Some(&to)] = self.ends.map(|column| nodes.by_id.get(row.text(column)))
        else {
            return Ok(None);
        };
        let amount = |measure: Option<Measure>, what| {
            let filled = measure.filter(|measure| !row.text(measure.column).is_empty());
            filled
                .map(|measure| table.amount(row, measure.column, what))
                .transpose()
        };
        let [forward, backward] = self.usage.read(table, row)?.map_or([false; 2], |own| {
            let is_back_too = own.is_directed || table.scenario.travel.two_way;
            [
                own.street.forward.is_some(),
                own.street.backward.is_some() && is_back_too,
            ]
        });
        let (ends, is_two_way) = (
            if forward { [from, to] } else { [to, from] },
            forward && backward,
        );
        let [start, end] = ends.map(|node| nodes.list[node as usize].point);
        Ok(Some(Edge {
            line: row.line,
            ends,
            straight_metres: 1000.0 * nodes.crs.straight_km(start, end),
            length: amount(self.length, "length")?,
            time: amount(self.time, "time")?,
            speed: amount(self.speed, "speed")?,
            is_two_way,
            is_closed: !forward && !backward,
        }))
    }

    /// The metres in one unit of the length column.
    fn length_unit(&self, table: &mut Table<'_>, edges: &[Edge]) -> Result<f64> {
        let winding = median(
            edges
                .iter()
                .filter_map(|edge| Some(edge.length? / edge.straight_metres)),
        );
        let Some((length, winding)) = self.length.zip(winding) else {
            table
                .note("Edges with no length are as long as the straight line between their nodes.");
            return Ok(self.length.and_then(|length| length.unit).unwrap_or(1.0));
        };
        let in_column = |error| table.in_file(error).in_column(table.header(length.column));
        let size = match length.unit {
            Some(size) => units::check_winding(winding * size)
                .map(|()| size)
                .map_err(in_column)?,
            None => {
                let (names, size) = units::length_unit(winding).map_err(in_column)?;
                table.note(format!(
                    "Lengths are in {}, judging by the nodes' places.",
                    names[0]
                ));
                size
            }
        };
        if let Some(doubt) = units::doubt(winding * size) {
            table.warn(doubt);
        }
        Ok(size)
    }

    /// The seconds in one unit of the time column, given each edge's metres in one such unit.
    fn time_unit(&self, table: &mut Table<'_>, speeds: impl Iterator<Item = f64>) -> f64 {
        let stated = self.time.and_then(|time| time.unit);
        stated.unwrap_or_else(|| {
            let Some((names, size)) = median(speeds).map(units::time_unit) else {
                return 1.0;
            };
            table.note(format!(
                "Times are in {}, judging by the lengths.",
                names[0]
            ));
            size
        })
    }
}

pub(in crate::input::roads) fn measure(
    table: &mut Table<'_>,
    quantity: &Quantity,
) -> Result<Option<Measure>> {
    let headers = quantity.headers();
    let names: Vec<&str> = headers.iter().map(|header| header.0.as_str()).collect();
    let (measured, base) = quantity.measured;
    Ok(table.find(quantity.role, &names)?.map(|column| {
        let in_header = headers
            .iter()
            .find(|header| header.0 == table.key(column))
            .and_then(|header| header.1);
        Measure {
            column,
            unit: in_header.or_else(|| Some(table.unit(column)?.size_as(measured)? * base)),
        }
    }))
}
