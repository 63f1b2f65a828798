//! Numbers as spreadsheets write them, with either decimal mark and with grouped thousands.

use super::{Row, Unit};
use crate::error::{Error, Result};
use crate::scenario::{DecimalMark, InputSettings};
use crate::study::Reading;

/// The decimal mark of each column: the user's, the column's own, or the rest of the file's.
pub(in crate::input) fn marks(
    sample: &[Row],
    width: usize,
    settings: &InputSettings,
    reading: &mut Reading,
) -> Vec<Option<DecimalMark>> {
    let own = |column| {
        let cells = sample.iter().map(|row| row.cell(column));
        cells.filter(|cell| cell.value.is_none()).find_map(|cell| {
            evidence(cell.text).or_else(|| evidence(&Unit::beside_figure(cell.text)?.0))
        })
    };
    let own: Vec<_> = (0..width).map(own).collect();
    let shows = |mark| own.contains(&Some(mark));
    let file = match (shows(DecimalMark::Point), shows(DecimalMark::Comma)) {
        (true, false) => Some(DecimalMark::Point),
        (false, true) => Some(DecimalMark::Comma),
        _ => None,
    };
    if settings.decimal_mark.or(file) == Some(DecimalMark::Comma) {
        reading.file_type.push_str(", decimal commas");
    }
    own.iter()
        .map(|&own| settings.decimal_mark.or(own).or(file))
        .collect()
}

/// The decimal mark that a cell shows beyond doubt.
fn evidence(text: &str) -> Option<DecimalMark> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let is_numeric = digits
        .chars()
        .all(|c| c.is_ascii_digit() || ".,".contains(c) || is_gap(c));
    let last = digits
        .rfind(['.', ','])
        .filter(|_| is_numeric && !is_doubtful(digits))?;
    let mark = char::from(digits.as_bytes()[last]);
    let is_repeated = digits[..last].contains(mark);
    let shown = if (mark == '.') == is_repeated {
        DecimalMark::Comma
    } else {
        DecimalMark::Point
    };
    with_mark(text, shown).map(|_| shown)
}

/// Whether the one mark in a number could as well group its thousands, as in 1,234.
pub(in crate::input) fn is_doubtful(text: &str) -> bool {
    match text.trim_start_matches(['-', '+']).as_bytes() {
        [b'1'..=b'9', more @ .., b'.' | b',', a, b, c] => {
            more.len() < 3 && more.iter().chain([a, b, c]).all(u8::is_ascii_digit)
        }
        _ => false,
    }
}

fn is_gap(character: char) -> bool {
    matches!(
        character,
        ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '’'
    )
}

#[inline]
pub(in crate::input) fn plain(text: &str) -> Option<f64> {
    fast_float2::parse(text)
        .ok()
        .filter(|value: &f64| value.is_finite())
}

fn with_mark(text: &str, mark: DecimalMark) -> Option<f64> {
    let (mark, grouping) = match mark {
        DecimalMark::Point => ('.', ','),
        DecimalMark::Comma => (',', '.'),
    };
    let narrow = |character| match character {
        '−' => '-',
        '０'..='９' | '．' | '，' | '－' => char::from((u32::from(character) - 0xfee0) as u8),
        other => other,
    };
    let text: String = text.trim_start_matches('\'').chars().map(narrow).collect();
    let (whole, decimals) = text.split_once(mark).unwrap_or((&text, ""));
    let groups: Vec<&str> = whole.split(|c| c == grouping || is_gap(c)).collect();
    let first = groups[0].trim_start_matches(['-', '+']);
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    let point = if decimals.is_empty() { "" } else { "." };
    plain(&format!("{}{point}{decimals}", groups.concat()))
        .filter(|_| groups.len() == 1 || is_grouped)
}

/// A finite number. `mark` settles those that could be read either way.
pub(in crate::input) fn parse(text: &str, mark: Option<DecimalMark>) -> Result<f64> {
    let value = match (is_doubtful(text), mark) {
        (true, Some(DecimalMark::Comma)) => with_mark(text, DecimalMark::Comma),
        (true, None) if text.contains(',') => {
            return Err(Error::input(
                format!("the comma in \"{text}\" could mark decimals or thousands"),
                "set --decimal-mark to comma or point",
            ));
        }
        _ => (plain(text))
            .or_else(|| with_mark(text, DecimalMark::Point))
            .or_else(|| with_mark(text, DecimalMark::Comma)),
    };
    value.ok_or_else(|| {
        if text.starts_with('=') {
            return Error::input(
                format!("the formula \"{text:.60}\" has no stored value"),
                "open the file in a spreadsheet and save it again",
            );
        }
        Error::input(
            format!("\"{text:.60}\" is not a number"),
            "write a plain number, such as 12.5",
        )
    })
}

/// A number in which a lone comma can only mark decimals, such as a coordinate.
pub(in crate::input) fn decimal(text: &str) -> Option<f64> {
    plain(text).or_else(|| {
        let mut buffer = [0; 32];
        let quick = buffer.get_mut(..text.len()).and_then(|bytes| {
            bytes.copy_from_slice(text.as_bytes());
            *bytes.iter_mut().find(|byte| **byte == b',')? = b'.';
            plain(str::from_utf8(bytes).ok()?)
        });
        quick
            .or_else(|| with_mark(text, DecimalMark::Point))
            .or_else(|| with_mark(text, DecimalMark::Comma))
    })
}

/// Whether a cell is a number that is not whole, which no header is.
pub(in crate::input) fn has_fraction(text: &str) -> bool {
    decimal(text).is_some_and(|value| value.fract() != 0.0)
}
