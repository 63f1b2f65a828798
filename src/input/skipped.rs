//! Skipped rows, in words.

use crate::study::words::{count, number};
use crate::study::{Reading, Skipped};

/// One reason with its count and example lines, such as `2 blank coordinates (lines 4, 9)`.
pub(crate) fn reason(name: &str, skipped: &Skipped, reading: &Reading) -> String {
    let place = |&(file, line): &(usize, u64)| match reading
        .files
        .get(file)
        .and_then(|path| path.file_name())
    {
        Some(name) => format!("{line} of {}", name.display()),
        None => line.to_string(),
    };
    let lines: Vec<String> = skipped.lines.iter().map(place).collect();
    let noun = if skipped.count == 1 { "line" } else { "lines" };
    let more = if skipped.count > lines.len() as u64 {
        ", ..."
    } else {
        ""
    };
    let amount = number(skipped.count as f64, 0);
    format!(
        "{amount} {} ({noun} {}{more})",
        name.replace('_', " "),
        lines.join(", ")
    )
}

/// Everything that was skipped in a file, if anything was.
pub(super) fn summary(reading: &Reading) -> Option<String> {
    let reasons: Vec<String> = (reading.skipped.iter())
        .map(|(name, skipped)| reason(name, skipped, reading))
        .collect();
    let has_outliers = ["far_from_the_rest", "stray_date"]
        .iter()
        .any(|name| reading.skipped.contains_key(name));
    let hint = if has_outliers {
        "; --keep-outliers keeps far points and stray dates"
    } else {
        ""
    };
    let skipped = number((reading.rows() - reading.used) as f64, 0);
    let rows = count(reading.rows() as usize, "row");
    (!reasons.is_empty())
        .then(|| format!("skipped {skipped} of {rows}: {}{hint}", reasons.join("; ")))
}
