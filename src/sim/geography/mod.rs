//! Places, and the drives between them.

mod districts;
mod grid;
mod places;

pub(super) use districts::Districts;
pub(super) use grid::Grid;
pub(super) use places::{Place, Places};
