//! Keeping users' text as text in a spreadsheet, reversibly.

use std::borrow::Cow;

fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'')
        .starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
pub(crate) fn guard(text: &str) -> Cow<'_, str> {
    if looks_like_formula(text) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// Undoes [`guard`].
pub(crate) fn unguard(text: &str) -> &str {
    text.strip_prefix('\'')
        .filter(|rest| looks_like_formula(rest))
        .unwrap_or(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn guarded_text_is_no_formula_and_reads_back() {
        for text in ["=1+1", "'=1+1", "''@x", "-5", "'s-Hertogenbosch", "a=b", ""] {
            assert!(!guard(text).starts_with(['=', '+', '-', '@']));
            assert_eq!(unguard(&guard(text)), text);
        }
    }
}
