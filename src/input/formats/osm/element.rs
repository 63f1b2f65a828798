//! A node, a way or a relation, whichever format it came in.

use crate::error::Result;
use crate::input::access::roads::Tags;
use crate::study::Point;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::input) enum Kind {
    Node,
    Way,
    Relation,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Node => "node",
            Self::Way => "way",
            Self::Relation => "relation",
        }
    }
}

/// One that has been deleted has no tags.
pub(in crate::input) struct Element<'a> {
    pub id: i64,
    pub tags: Tags<'a>,
    /// A way's nodes, or the node itself, each with its place if the file has it there.
    pub nodes: &'a [(i64, Option<Point>)],
    /// A relation's ways, each with whether it borders a hole.
    pub ways: &'a [(i64, bool)],
}

pub(in crate::input) type Visit<'v> = &'v mut dyn FnMut(Element<'_>) -> Result<()>;
