//! Writing XML in which users' text stays text.

use std::fmt::{Display, Write};

pub(super) const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// ` key="value"` for each pair.
pub(super) fn attributes(pairs: &[(&str, &dyn Display)]) -> String {
    let mut text = String::new();
    for (key, value) in pairs {
        // XML has no way to write most control characters.
        let is_forbidden = |character: char| {
            (character < ' ' && !"\t\n\r".contains(character))
                || "\u{fffe}\u{ffff}".contains(character)
        };
        let value = value.to_string().replace(is_forbidden, "\u{fffd}");
        // A parser turns a bare tab or line end in an attribute into a space.
        let value = quick_xml::escape::escape(value)
            .replace('\n', "&#10;")
            .replace('\t', "&#9;");
        let _ = write!(text, " {key}=\"{value}\"");
    }
    text
}
