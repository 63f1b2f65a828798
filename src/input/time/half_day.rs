//! The marks of a twelve-hour clock.

use std::borrow::Cow;

/// The marks of the morning and of the afternoon in scripts other than Latin.
const MARKS: [[&str; 9]; 2] = [
    [
        "오전", "上午", "午前", "早上", "凌晨", "πμ", "π.μ", "ΠΜ", "ÖÖ",
    ],
    [
        "오후", "下午", "午後", "晚上", "中午", "μμ", "μ.μ", "ΜΜ", "ÖS",
    ],
];

/// The text without its mark, and whether the mark is the afternoon's.
pub(super) fn split(text: &str) -> (Cow<'_, str>, Option<bool>) {
    let foreign = || {
        let mut marks = [false, true]
            .into_iter()
            .flat_map(|half| MARKS[usize::from(half)].map(|mark| (mark, half)));
        marks.find_map(|(mark, half)| text.find(mark).map(|at| (at..at + mark.len(), half)))
    };
    // AM, p.m., "p. m." or a lone P, which follows the time's last digit.
    let latin = || {
        text.match_indices(['a', 'A', 'p', 'P'])
            .find_map(|(at, letter)| {
                let rest = text[at + 1..].trim_start_matches(['.', ' ', '\u{a0}']);
                let rest = rest.strip_prefix(['m', 'M']).unwrap_or(&text[at + 1..]);
                let is_mark = text[..at]
                    .trim_end()
                    .ends_with(|before: char| before.is_ascii_digit())
                    && !rest.starts_with(char::is_alphabetic);
                is_mark.then(|| {
                    (
                        at..text.len() - rest.trim_start_matches('.').len(),
                        letter.eq_ignore_ascii_case("p"),
                    )
                })
            })
    };
    match (!text.is_ascii()).then(foreign).flatten().or_else(latin) {
        Some((mark, half)) if mark.end == text.len() => (text[..mark.start].into(), Some(half)),
        Some((mark, half)) => (
            format!("{} {}", &text[..mark.start], &text[mark.end..]).into(),
            Some(half),
        ),
        None => (text.into(), None),
    }
}
