//! Choosing one of a file's layers, matrices or members.

use crate::error::{Error, Result};
use crate::scenario::InputSettings;
use crate::study::Reading;

/// The only one, the one that `--layer` names, or the one called after the input.
pub(super) fn choose(
    names: &[String],
    what: &str,
    reading: &Reading,
    settings: &InputSettings,
) -> Result<usize> {
    let input = reading.input;
    let called = |wanted: &str| {
        let is_called = |name: &String| {
            let file = name.rsplit('/').next().unwrap_or(name);
            [
                name.as_str(),
                file,
                file.rsplit_once('.').map_or(file, |(stem, _)| stem),
            ]
            .iter()
            .any(|own| own.eq_ignore_ascii_case(wanted.trim()))
        };
        let mut found = (0..names.len()).filter(|&at| is_called(&names[at]));
        found.next().filter(|_| found.next().is_none())
    };
    let parts = || settings.layer.iter().flat_map(|layers| layers.split(','));
    let own = parts().find_map(|part| {
        part.trim()
            .strip_prefix(input)?
            .trim_start()
            .strip_prefix('=')
    });
    let usual = || {
        parts()
            .chain([input])
            .chain((input == "roads").then_some("edges"))
            .find_map(called)
    };
    let listed = Vec::from_iter(names.iter().take(30).map(|name| format!("{name:.80}"))).join(", ");
    let problem = match (names.len(), own.map_or_else(usual, called), own) {
        (0, ..) => {
            return Err(Error::input(
                format!("holds no {what} that can be read"),
                "give another file",
            ));
        }
        (1, ..) => return Ok(0),
        (_, Some(found), _) => return Ok(found),
        (_, None, Some(own)) => format!("has no {what} \"{own}\", but has {listed}"),
        (_, None, None) => format!("holds more than one {what}: {listed}"),
    };
    Err(Error::input(
        problem,
        format!("choose one with --layer {input}=NAME"),
    ))
}
