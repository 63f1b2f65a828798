//! The columns in which a table or a layer says who may use a road, and in which direction.
//! They are turned into OpenStreetMap's tags, so that one rule decides for every format.

use crate::error::{Error, Result};
use crate::input::access::roads::{KEYS, Street, Tags};
use crate::input::row::{Row, is_missing};
use crate::input::table::Table;
use crate::input::vocabulary::has_word;

const ONE_WAY: &[&str] = &["oneway", "is_oneway", "directed", "sens_unique"];
const CLASS: &[&str] = &[
    "highway",
    "fclass",
    "road_class",
    "class",
    "type",
    "link_type_name",
    "facility_type",
    "road_type",
];
/// The US census's codes for trails, walkways, stairs, bike paths and bridle paths.
const CENSUS_PATHS: [&str; 5] = ["S1500", "S1710", "S1720", "S1820", "S1830"];
const OTHER_WAYS: &str = "railway walkway footpath sidewalk stairs river escalier sentier cyclable";
const CARS: [&str; 9] = [
    "auto", "car", "cars", "all", "sov", "hov", "taxi", "drive", "vehicle",
];

pub(super) struct Usage {
    class: Option<usize>,
    one_way: Option<usize>,
    /// GMNS's list of modes.
    uses: Option<usize>,
    census_class: Option<usize>,
    /// Overture's kind of segment: road, rail or water.
    subtype: Option<usize>,
    /// Where GDAL puts the tags that have no column.
    other_tags: Option<usize>,
    tags: Vec<(&'static str, usize)>,
}

/// What a row allows.
pub(super) struct Allowed {
    pub street: Street,
    /// Whether the row says anything of its direction. If not, the street runs both ways unless its class implies one.
    pub is_directed: bool,
    /// Whether its speeds are those of a known class of road.
    pub has_class: bool,
}

impl Usage {
    /// `more` are further headers for the one-way column.
    pub fn find(table: &mut Table, more: &[&str]) -> Result<Self> {
        let is_class = |&column: &usize| {
            table
                .examples(column)
                .flat_map(items)
                .any(|class| Tags::is_highway(&class.to_lowercase()))
        };
        let class = table
            .named("highway")?
            .or(table.called(CLASS).into_iter().find(is_class));
        let subtype = table
            .called(&["subtype"])
            .into_iter()
            .find(|&column| table.examples(column).any(|kind| kind == "road"));
        // Without a class of road, a column such as "area" or "service" means something else.
        let is_tag = |key: &&str| {
            class.is_some()
                || !["area", "service", "junction", "tunnel", "vehicle", "taxi"].contains(key)
        };
        let is_access = |key: &str, column: usize| {
            class.is_some()
                || table
                    .examples(column)
                    .any(|value| ["no", "private"].contains(&value))
                    && key != "tunnel"
        };
        let tags = KEYS.into_iter().filter(is_tag).filter_map(|key| {
            Some((
                key,
                *table.called(&[key, key.get(..10).unwrap_or(key)]).first()?,
            ))
        });
        let tags = Vec::from_iter(tags.filter(|&(key, column)| is_access(key, column)));
        tags.iter()
            .map(|tag| tag.1)
            .chain(subtype)
            .for_each(|column| table.mark_used(column));
        let has_cars = |&column: &usize| table.examples(column).any(names_cars);
        let modes = table
            .called(&["modes", "allowed_modes"])
            .into_iter()
            .find(has_cars);
        modes.into_iter().for_each(|column| table.mark_used(column));
        let usage = Self {
            class: class
                .map(|column| table.choose("highway", column))
                .transpose()?,
            one_way: table.find("oneway", &[ONE_WAY, more].concat())?,
            uses: modes.map_or_else(
                || table.find("uses", &["allowed_uses"]),
                |column| Ok(Some(column)),
            )?,
            census_class: table.find("class", &["mtfcc"])?,
            other_tags: table.find("tags", &["other_tags"])?,
            subtype,
            tags,
        };
        // A scheme that we do not know may still close some of the lines to cars.
        let closes = |&column: &usize| {
            let is_other_way = |text: &str| has_word(&text.to_lowercase(), OTHER_WAYS);
            (has_word(table.key(column), "acces restriction") && table.key(column) != "access")
                || (has_word(table.key(column), "desc type nature class kind")
                    && table.examples(column).any(is_other_way))
        };
        let keys = Vec::from_iter(
            table
                .free()
                .filter(closes)
                .map(|column| table.key(column).to_owned()),
        );
        table.warn_of_unused(|key, _| {
            (usage.class.is_none() || has_word(key, "restriction"))
                && keys.iter().any(|own| own == key)
        });
        Ok(usage)
    }

    /// Whether any column could say that a road is one-way.
    pub fn has_directions(&self) -> bool {
        self.one_way.or(self.other_tags).is_some()
    }

    /// `None` for a road that is closed to taxis.
    pub fn read(&self, table: &Table, row: &Row) -> Result<Option<Allowed>> {
        let is_road = row.optional(self.uses).is_none_or(names_cars)
            && row
                .optional(self.census_class)
                .is_none_or(|code| code.starts_with('S') && !CENSUS_PATHS.contains(&code))
            && row.optional(self.subtype).is_none_or(|kind| kind == "road");
        if !is_road {
            return Ok(None);
        }
        let own = self.tags.iter().filter_map(|&(key, column)| {
            Some((key, strictest(key, row.text(column))))
                .filter(|(_, text)| *text != "F" && !is_missing(text))
        });
        let others = row
            .optional(self.other_tags)
            .into_iter()
            .flat_map(|tags| tags.trim_matches('"').split("\",\""));
        // A class of another scheme is a road of unknown speed, but under `highway` every value is OpenStreetMap's.
        let class = self.class.and_then(|column| {
            let class = strictest("highway", row.text(column)).to_lowercase();
            (Tags::is_highway(&class) || table.key(column) == "highway").then_some(class)
        });
        let mut tags = Vec::from_iter(self.one_way(table, row)?.map(|value| ("oneway", value)));
        tags.extend(own.chain(others.filter_map(|tag| tag.split_once("\"=>\""))));
        tags.push(("highway", class.as_deref().unwrap_or("road")));
        let is_directed = Tags(&tags).get("oneway").is_some();
        Ok(Tags(&tags).street().map(|street| Allowed {
            street,
            is_directed,
            has_class: class.is_some(),
        }))
    }

    /// As the value of the tag `oneway`, where the row says.
    fn one_way(&self, table: &Table, row: &Row) -> Result<Option<&'static str>> {
        let Some(column) = self.one_way.filter(|&column| !is_missing(row.text(column))) else {
            return Ok(None);
        };
        let cell = row.cell(column);
        // As capitals, F and T are "from" and "to", but New York's T is "two-way". A database writes true and false as t and f.
        Ok(Some(
            match (
                cell.answer(),
                cell.text,
                cell.text.to_lowercase().trim_end_matches(".0"),
            ) {
                (_, "T", _) if table.key(column) != "trafdir" => "-1",
                (Some(true), ..) | (_, "F" | "t", _) | (.., "1" | "ft" | "w" | "sens direct") => {
                    "yes"
                }
                (Some(false), ..)
                | (_, "T" | "f", _)
                | (.., "0" | "b" | "tw" | "both" | "alternating" | "double sens") => "no",
                (.., "-1" | "tf" | "a" | "reverse" | "sens inverse") => "-1",
                (.., "reversible" | "nv" | "p" | "sans objet") => "reversible",
                (.., other) => {
                    let error = Error::input(
                        format!("\"{other:.60}\" does not say whether the edge is one-way"),
                        "write yes, no, or -1 for one way against the row's order",
                    );
                    return Err(table.at_cell(row, column, error));
                }
            },
        ))
    }
}

fn names_cars(modes: &str) -> bool {
    let modes = modes.to_lowercase();
    modes
        .split(|letter: char| !letter.is_alphabetic())
        .any(|mode| CARS.contains(&mode))
}

/// Where ways were merged, OSMnx keeps a list of their values.
pub(super) fn items(text: &str) -> Vec<&str> {
    match text.strip_prefix('[') {
        Some(list) => list
            .split(',')
            .map(|item| item.trim_matches(['\'', '"', ' ', ']']))
            .collect(),
        None => vec![text],
    }
}

/// A merged road is closed if any of its ways is.
fn strictest<'a>(key: &str, text: &'a str) -> &'a str {
    let items = items(text);
    let closes = |item: &&&str| Tags(&[(key, item), ("highway", "road")]).street().is_none();
    items.iter().find(closes).unwrap_or(&items[0])
}
