//! The top of a table: its header among any titles, a row of units under it, and its first rows.

use crate::error::{Error, Result};
use crate::input::row::{Cell, Row, Source, Unit, is_missing, number};
use crate::input::vocabulary::{self, is_total, key};
use crate::scenario::{DecimalMark, InputSettings};
use crate::study::Reading;

/// Columns are judged by this many rows, or by fewer if they fill `SAMPLE_BYTES`.
const SAMPLE_ROWS: usize = 1000;
const SAMPLE_BYTES: usize = 8 << 20;
/// How far down the header may stand.
const TITLE_ROWS: usize = 30;
/// What a row of units says of a column whose figures are never converted.
const PLAIN_UNITS: [&str; 12] = [
    "deg",
    "degrees",
    "decimaldegrees",
    "dd",
    "hhmm",
    "hhmmss",
    "count",
    "number",
    "no",
    "pcs",
    "cars",
    "trips",
];

pub(super) struct Head {
    pub header: Row,
    /// The headers in the form that `vocabulary::key` gives.
    pub keys: Vec<String>,
    /// The row of units, which is empty if there is none.
    pub remarks: Row,
    pub units: Vec<Option<Unit>>,
    /// The decimal mark of each column, where anything shows it.
    pub marks: Vec<Option<DecimalMark>>,
    pub sample: Vec<Row>,
    /// Whether the sample is the whole file.
    pub is_whole: bool,
    /// The line of a last row that adds up the others.
    pub total_line: Option<u64>,
}

impl Head {
    pub fn read(
        source: &mut dyn Source,
        settings: &InputSettings,
        reading: &mut Reading,
    ) -> Result<Self> {
        let (mut sample, is_whole) = first_rows(source)?;
        if sample.is_empty() {
            return Err(Error::input(
                "is empty, so it has no usable row",
                "give a file with a header and at least one row",
            ));
        }
        let titles = if source.has_titles() {
            header_position(&sample)
        } else {
            0
        };
        let header = sample.remove(titles);
        sample.drain(..titles);
        if titles > 0 {
            reading
                .notes
                .push(format!("The header is on line {}.", header.line));
        }
        let mut remarks = Row::default();
        if source.has_titles() && starts_with_units(&sample) {
            remarks = sample.remove(0);
            reading
                .notes
                .push(format!("Line {} gives the units.", remarks.line));
        }
        let marks = number::marks(&sample, header.len(), settings, reading);
        let unit = |column| {
            let in_cells = || {
                sample
                    .iter()
                    .take(100)
                    .find_map(|row| Unit::beside_figure(row.text(column)))
            };
            let in_header = Unit::in_header(header.text(column)).map(|(_, unit)| unit);
            let has_bare = || {
                sample
                    .iter()
                    .any(|row| row.cell(column).decimal().is_some())
            };
            // One "1.2 MW" among plain figures does not make MW of them all.
            // A currency's sign under "p/kWh" or "k€" says less than that header does.
            let in_row = Unit::parse(remarks.text(column))
                .filter(|own| in_header.is_none() || !own.is_currency());
            in_row
                .or(in_header)
                .or_else(|| Some(in_cells().filter(|_| !has_bare())?.1))
        };
        Ok(Self {
            keys: header.cells().map(key).collect(),
            units: (0..header.len()).map(unit).collect(),
            total_line: sample
                .last()
                .filter(|_| is_whole && source.has_titles() && ends_with_totals(&sample, &marks))
                .map(|row| row.line),
            header,
            remarks,
            marks,
            sample,
            is_whole,
        })
    }
}

/// Also says whether they are all the rows.
fn first_rows(source: &mut dyn Source) -> Result<(Vec<Row>, bool)> {
    let (mut rows, mut bytes, mut row) = (Vec::new(), 0, Row::default());
    while rows.len() < SAMPLE_ROWS && (bytes < SAMPLE_BYTES || rows.len() < 3) {
        if !source.read(&mut row)? {
            return Ok((rows, true));
        }
        if !row.is_blank() {
            bytes += row.bytes().len() + 8 * row.len();
            rows.push(row.clone());
        }
    }
    Ok((rows, false))
}

/// The first row that uses column names we know, or else the first that is as full as the data.
fn header_position(rows: &[Row]) -> usize {
    let mut widths: Vec<usize> = rows.iter().take(4 * TITLE_ROWS).map(Row::filled).collect();
    widths.sort_unstable();
    let usual = widths[widths.len() * 3 / 4];
    let top = || rows.iter().take(TITLE_ROWS);
    let is_named = |row: &Row| {
        let known = row
            .cells()
            .take(100)
            .filter(|cell| vocabulary::is_known(cell));
        2 * row.filled() > usual
            && known.take(2).count() == 2
            && !row.cells().take(100).any(number::has_fraction)
    };
    let is_full = |row: &Row| {
        let has_corner = row.text(0).is_empty() && row.filled() > 1;
        row.filled() + usize::from(has_corner) >= usual
    };
    top()
        .position(is_named)
        .or_else(|| top().position(is_full))
        .unwrap_or(0)
}

/// Whether the first row has no figure, and has a unit above a column of figures.
fn starts_with_units(rows: &[Row]) -> bool {
    let [first, next, ..] = rows else {
        return false;
    };
    let is_unit = |text: &str| {
        let is_bracketed = text.starts_with(['(', '['])
            && text.ends_with([')', ']'])
            && !text.contains(char::is_numeric);
        Unit::parse(text).is_some()
            || is_bracketed
            || text.starts_with('°')
            || PLAIN_UNITS.contains(&key(text).as_str())
    };
    let has_digit = |text: &str| text.contains(|letter: char| letter.is_ascii_digit());
    let is_above_figures = |column: usize| {
        next.cell(column).figure().is_some()
            || (has_digit(next.text(column)) && next.text(column).contains(':'))
    };
    if first.cells().all(|text| ["", "-"].contains(&text)) {
        return true;
    }
    first
        .cells()
        .all(|text| !has_digit(text) || (is_unit(text) && number::decimal(text).is_none()))
        && (0..first.len()).any(|column| is_unit(first.text(column)) && is_above_figures(column))
}

/// Whether the last row is labelled as a total and has a sum, or has only sums and no name at all.
/// A label is not enough, since there are chargers and filling stations called Total.
fn ends_with_totals(rows: &[Row], marks: &[Option<DecimalMark>]) -> bool {
    let Some((last, above @ [first, _, ..])) = rows.split_last() else {
        return false;
    };
    let figure = |cell: Cell, column: usize| {
        let digits = Unit::beside_figure(cell.text).map(|own| own.0);
        number::parse(
            digits.as_deref().unwrap_or(cell.text),
            marks.get(column).copied().flatten(),
        )
        .ok()
    };
    let is_sum = |&column: &usize| {
        let parts = Vec::from_iter(
            above
                .iter()
                .filter_map(|row| figure(row.cell(column), column))
                .filter(|part| *part != 0.0),
        );
        let sum: f64 = parts.iter().sum();
        parts.len() > 1
            && figure(last.cell(column), column)
                .is_some_and(|own| (own - sum).abs() <= 1e-3 * sum.abs())
    };
    let filled =
        Vec::from_iter((0..last.len().min(1000)).filter(|&column| !is_missing(last.text(column))));
    let is_labelled = last
        .cells()
        .any(|cell| cell.split([' ', ':', '(']).any(is_total));
    let has_lost_its_name = last.text(0).is_empty() && !first.text(0).is_empty();
    (is_labelled && filled.iter().any(is_sum))
        || (has_lost_its_name && !filled.is_empty() && filled.iter().all(is_sum))
}
