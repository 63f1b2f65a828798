//! OpenStreetMap's data: extracts, and the answers of the Overpass API.

pub(super) mod candidates;
mod element;
mod extract;
pub(super) mod overpass;
mod pbf;
mod shapes;
mod text;

pub(in crate::input) use element::Kind;
pub(in crate::input) use extract::Extract;
