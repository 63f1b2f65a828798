//! From any text encoding to UTF-8.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::bytes::Peeked;
use crate::error::{Error, Result};
use crate::scenario::InputSettings;
use crate::study::Reading;

/// With fewer bytes beyond ASCII than this, detection is a toss-up, and Western Europe is likeliest.
const FEW_BYTES: usize = 8;

pub(super) fn decode(
    mut bytes: Peeked,
    reading: &mut Reading,
    settings: &InputSettings,
) -> Result<Peeked> {
    let named = settings.encoding.as_deref().map(by_name).transpose()?;
    if bytes.head.starts_with(b"\xff\xfe\0\0") || bytes.head.starts_with(b"\0\0\xfe\xff") {
        return Err(Error::input("is in UTF-32", "save it as UTF-8"));
    }
    let bom = Encoding::for_bom(&bytes.head);
    let encoding = match (bom, unicode(&bytes), named) {
        (Some((encoding, length)), ..) => {
            bytes.head.drain(..length);
            encoding
        }
        (_, _, Some(named)) if bytes.head.is_ascii() && !bytes.is_whole() => named,
        (_, Some(encoding), _) | (_, _, Some(encoding)) => encoding,
        _ => {
            let note = "The code page is a guess. If names look wrong, set --encoding.";
            reading.notes.push(note.to_owned());
            guess(&bytes.head)
        }
    };
    let marked = if bom.is_some() { " with BOM" } else { "" };
    reading.encoding = Some(format!("{}{marked}", encoding.name()));
    if encoding == UTF_8 {
        return Ok(bytes);
    }
    Peeked::new(
        DecodeReaderBytesBuilder::new()
            .encoding(Some(encoding))
            .build(bytes.stream()),
    )
}

pub(super) fn by_name(name: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(name.as_bytes()).ok_or_else(|| {
        Error::input(
            format!("there is no encoding called \"{name}\""),
            "set --encoding to a name such as windows-1252, iso-8859-2, macintosh or shift_jis",
        )
    })
}

/// UTF-16 shows in the zero half of its digits and separators, and UTF-8 in being valid.
fn unicode(bytes: &Peeked) -> Option<&'static Encoding> {
    let start = &bytes.head[..bytes.head.len().min(1024)];
    let zeros = |half| {
        start
            .iter()
            .skip(half)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > start.len() / 5 && odd > 8 * even => Some(UTF_16LE),
        (even, odd) if even > start.len() / 5 && even > 8 * odd => Some(UTF_16BE),
        _ if str::from_utf8(&bytes.head).is_ok() => Some(UTF_8),
        _ => {
            // A stray byte, or a character cut at the end of the head, does not make a code page.
            let chunks = || bytes.head.utf8_chunks();
            let faults = chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
            let letters = chunks()
                .flat_map(|chunk| chunk.valid().chars())
                .filter(|letter| !letter.is_ascii());
            (letters.count() >= 2 * faults).then_some(UTF_8)
        }
    }
}

pub(super) fn guess(head: &[u8]) -> &'static Encoding {
    if head.iter().filter(|byte| !byte.is_ascii()).count() < FEW_BYTES {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let lines = head.split_inclusive(|&byte| byte == b'\n');
    for line in lines.filter(|line| !line.is_ascii()).take(300) {
        detector.feed(line, false);
    }
    detector.guess(None, Utf8Detection::Deny)
}
