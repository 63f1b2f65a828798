//! Numbers and counts as people read them, for messages and results alike.

/// A number with thousands separators, such as `12,345.6`.
pub(crate) fn number(value: f64, decimals: usize) -> String {
    let plain = format!("{:.decimals$}", value.abs());
    let whole = plain.find('.').unwrap_or(plain.len());
    let negative = value < 0.0 && plain.contains(|digit| ('1'..='9').contains(&digit));
    let mut text = String::from(if negative { "-" } else { "" });
    for (index, character) in plain.char_indices() {
        if index > 0 && index < whole && (whole - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(character);
    }
    text
}

/// A count with its noun, such as `1 site` or `1,023 sites`.
pub(crate) fn count(amount: usize, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        number(amount as f64, 0),
        if amount == 1 { "" } else { "s" }
    )
}
