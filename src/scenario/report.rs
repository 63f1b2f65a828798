//! Where a report's street map comes from.

use std::ops::RangeInclusive;

use super::section::{Value, section};

section! {
    /// The `[report]` table.
    ReportSettings, "report" {
        /// The street tiles that the report's button loads, as https://host/{z}/{x}/{y}.png [default: OpenStreetMap's]
        tiles: Option<TileAddress> = None, "URL";
        /// The credit that the provider of --tiles asks for [default: its host's name]
        tiles_credit: Option<String> = None, "TEXT";
    }
}

/// The address of a tile, with `{z}`, `{x}` and `{y}` in it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TileAddress(pub String);

impl TileAddress {
    /// The scheme, the host and the port.
    pub fn origin(&self) -> &str {
        let end = self.0.match_indices('/').nth(2);
        &self.0[..end.map_or(self.0.len(), |(at, _)| at)]
    }

    /// With its port.
    pub fn host(&self) -> &str {
        self.origin().split_once("://").map_or("", |parts| parts.1)
    }
}

impl Value for TileAddress {
    fn parse(text: &str, _: Option<RangeInclusive<f64>>) -> Result<Self, String> {
        // Web maps write {s} for a choice of servers, and {r} for sharper tiles.
        let address = Self(text.trim().replace("{s}", "a").replace("{r}", ""));
        let is_plain = |letter: char| letter.is_ascii_alphanumeric() || ".-:".contains(letter);
        let is_usable = ["http://", "https://"]
            .iter()
            .any(|scheme| address.0.starts_with(scheme))
            && !address.host().is_empty()
            && address.host().chars().all(is_plain)
            && ["{z}", "{x}", "{y}"]
                .iter()
                .all(|mark| address.0.contains(mark));
        is_usable.then_some(address).ok_or_else(|| "a web address with {z}, {x} and {y}, such as https://tiles.example.org/{z}/{x}/{y}.png".to_owned())
    }

    fn to_toml(&self) -> Option<toml::Value> {
        Some(self.0.as_str().into())
    }
}
