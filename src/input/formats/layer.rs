//! Choosing one of a file's layers, matrices or members.

use crate::error::{Error, Result};
use crate::scenario::InputSettings;
use crate::study::Reading;

/// The entries of `--layer`: each a name, with the input that it is for if it says.
fn wishes(settings: &InputSettings) -> impl Iterator<Item = (Option<&str>, &str)> {
    let parts = settings.layer.iter().flat_map(|layers| layers.split(','));
    parts.map(|part| {
        part.split_once('=')
            .map_or((None, part.trim()), |(input, name)| {
                (Some(input.trim()), name.trim())
            })
    })
}

/// The name that `--layer` gives for this input.
pub(super) fn named<'a>(input: &str, settings: &'a InputSettings) -> Option<&'a str> {
    wishes(settings)
        .find(|wish| wish.0 == Some(input))
        .map(|wish| wish.1)
}

fn is_called(name: &str, wanted: &str) -> bool {
    let file = name.rsplit('/').next().unwrap_or(name);
    let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
    [name, file, stem]
        .iter()
        .any(|own| own.eq_ignore_ascii_case(wanted))
}

/// The one that `--layer` names, or the one called after the input.
pub(super) fn find(names: &[String], input: &str, settings: &InputSettings) -> Option<usize> {
    let called = |wanted: &str| {
        let mut found = (0..names.len()).filter(|&at| is_called(&names[at], wanted));
        found.next().filter(|_| found.next().is_none())
    };
    let usual = || {
        let bare = wishes(settings)
            .filter(|wish| wish.0.is_none())
            .map(|wish| wish.1);
        bare.chain([input])
            .chain((input == "roads").then_some("edges"))
            .find_map(called)
    };
    named(input, settings).map_or_else(usual, called)
}

/// Whether the user has said, or the names say, which one is meant.
pub(super) fn is_settled(names: &[String], input: &str, settings: &InputSettings) -> bool {
    named(input, settings).is_some() || find(names, input, settings).is_some()
}

pub(super) fn listed(names: &[String]) -> String {
    Vec::from_iter(names.iter().take(30).map(|name| format!("{name:.80}"))).join(", ")
}

/// As [`find`], or else the only one. The only file of an archive may itself hold the layer that
/// is named, so [`check`] has the last word on names.
pub(super) fn choose(
    names: &[String],
    what: &str,
    reading: &mut Reading,
    settings: &InputSettings,
) -> Result<usize> {
    let input = reading.input;
    reading.layers.extend_from_slice(names);
    let problem = match (
        names.len(),
        find(names, input, settings),
        named(input, settings),
    ) {
        (0, ..) => {
            return Err(Error::input(
                format!("holds no {what} that can be read"),
                "give another file",
            ));
        }
        (_, Some(found), _) => return Ok(found),
        (1, _, own) if own.is_none() || what == "file" => return Ok(0),
        (_, None, Some(own)) => format!("has no {what} \"{own}\", but has {}", listed(names)),
        (_, None, None) => format!("holds more than one {what}: {}", listed(names)),
    };
    Err(Error::input(
        problem,
        format!("choose one with --layer {input}=NAME"),
    ))
}

/// Fails if `--layer` or `--sheet` names what none of the files has. Where they have no layers
/// at all, nothing was read in its place, so it gives a warning.
pub(in crate::input) fn check(
    readings: &[Reading],
    settings: &InputSettings,
) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    let sheet = settings
        .sheet
        .as_deref()
        .map(|name| ("sheet", (None, name.trim())));
    for (flag, (input, wanted)) in wishes(settings).map(|wish| ("layer", wish)).chain(sheet) {
        let is_meant = |own: &&Reading| input.is_none_or(|input| own.input == input);
        let meant = Vec::from_iter(readings.iter().filter(is_meant));
        let has_it = |own: &&Reading| {
            own.layers.iter().any(|name| is_called(name, wanted))
                || is_called(&own.path.to_string_lossy(), wanted)
        };
        if meant.is_empty() || meant.iter().any(has_it) {
            continue;
        }
        let has_others = |own: &&&Reading| {
            !own.layers.is_empty() && (flag == "layer" || own.file_type.starts_with("workbook"))
        };
        if let Some(other) = meant.iter().find(has_others) {
            let error = Error::input(
                format!(
                    "has no {flag} \"{wanted}\", but has {}",
                    listed(&other.layers)
                ),
                format!("give --{flag} one of those, or leave it out"),
            );
            return Err(error.in_file(&other.path));
        }
        warnings.push(format!(
            "--{flag} {wanted} is not used, since no file that it applies to has {flag}s"
        ));
    }
    Ok(warnings)
}
