//! What the header of a coordinate says besides its axis, as in `x_ft` or `Longitude (°W)`.

use crate::input::vocabulary::key;
use crate::scenario::XyUnit;

#[derive(Default)]
pub(in crate::input) struct Header {
    /// Without those remarks.
    pub key: String,
    pub unit: Option<XyUnit>,
    pub system: Option<String>,
    /// Whether it counts to the west or the south.
    pub is_reversed: bool,
}

impl Header {
    pub fn of(text: &str) -> Self {
        let mut header = Self::default();
        let (bare, bracketed) = text.split_once(['(', '[']).unwrap_or((text, ""));
        let words = |part: &str| {
            Vec::from_iter(
                part.split(|letter: char| !letter.is_alphanumeric())
                    .map(key),
            )
        };
        let names_epsg = key(text).contains("epsg");
        for (word, is_remark) in words(bare)
            .into_iter()
            .map(|word| (word, false))
            .chain(words(bracketed).into_iter().map(|word| (word, true)))
        {
            // A bare number could also be a year.
            let code = word
                .trim_start_matches("epsg")
                .parse::<u16>()
                .ok()
                .filter(|&code| names_epsg || code > 2040);
            match word.as_str() {
                "ft" | "feet" | "foot" | "ftus" | "usft" => header.unit = Some(XyUnit::Feet),
                "m" | "metres" | "meters" | "metre" | "meter" => header.unit = Some(XyUnit::Metres),
                "km" => header.unit = Some(XyUnit::Kilometres),
                "l93" | "lambert93" => header.system = Some("EPSG:2154".to_owned()),
                "lv95" => header.system = Some("EPSG:2056".to_owned()),
                "bng" | "osgb" | "osgb36" => header.system = Some("EPSG:27700".to_owned()),
                "w" | "s" | "west" | "south" if is_remark => header.is_reversed = true,
                "epsg" | "dg" | "grad" => {}
                _ if code.is_some() => header.system = code.map(|code| format!("EPSG:{code}")),
                _ if is_remark => {}
                word => header.key += word,
            }
        }
        // "Breite (m)" is a width, and "lat (N/S)" has signs of its own.
        let remarks = words(bracketed);
        let has = |known: &[&str]| remarks.iter().any(|word| known.contains(&word.as_str()));
        header.is_reversed &= !has(&["n", "e", "north", "east"]);
        let is_angle = header.system.is_some()
            || has(&["dg", "dd", "grad", "dezimalgrad", "wgs84", "n", "e", "o"]);
        if !is_angle && ["breite", "lange", "laenge", "long"].contains(&header.key.as_str()) {
            header.key.clear();
        }
        header
    }
}
