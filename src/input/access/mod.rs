//! Whether a taxi may use a road, a place or a plug. Every format hands its own fields to these
//! rules, so that the same facts give the same answer in any of them.

pub(super) mod plugs;
pub(super) mod roads;
