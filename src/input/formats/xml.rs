//! Streaming XML, within limits, for every format that comes in it.

use std::borrow::Cow;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::bytes::{PIECE_BYTES, unpacked};
use crate::error::{Error, Result};

const REMEDY: &str = "download or export the file again";
const MOST_DEPTH: usize = 200;

/// What the reader meets, in order. An empty element is opened and then closed.
pub(crate) enum Piece<'a> {
    Open(Element<'a>),
    /// With its name, and the text since the last tag.
    Close(&'a str, &'a str),
}

pub(crate) struct Element<'a>(&'a BytesStart<'a>);

impl Element<'_> {
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    pub fn optional(&self, key: &str) -> Result<Option<Cow<'_, str>>> {
        let attribute = self.0.try_get_attribute(key).map_err(malformed)?;
        let value = attribute.map(|found| found.normalized_value(XmlVersion::Implicit1_0));
        value.transpose().map_err(malformed)
    }

    pub fn text(&self, key: &str) -> Result<Cow<'_, str>> {
        self.optional(key)?
            .ok_or_else(|| Error::input(format!("<{}> has no {key}", self.name()), REMEDY))
    }

    pub fn number<T: std::str::FromStr>(&self, key: &str) -> Result<T> {
        let text = self.text(key)?;
        // Words such as "NaN" and "inf" parse, but are no use as numbers.
        let has_digit = text.contains(|character: char| character.is_ascii_digit());
        let number = text.trim().parse().ok().filter(|_| has_digit);
        number.ok_or_else(|| self.unusable(key))
    }

    /// The error for an attribute whose value makes no sense.
    pub fn unusable(&self, key: &str) -> Error {
        let value = self.optional(key).ok().flatten().unwrap_or_default();
        Error::input(
            format!("<{}> cannot have {key}=\"{value:.80}\"", self.name()),
            REMEDY,
        )
    }
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("is not well-formed XML: {cause}"), REMEDY)
}

/// The file's text as UTF-8, unpacked if it is compressed.
fn open(path: &Path) -> std::io::Result<impl BufRead + use<>> {
    let (mut bytes, mut start) = (unpacked(path)?.0, Vec::new());
    bytes.by_ref().take(200).read_to_end(&mut start)?;
    let declaration = String::from_utf8_lossy(&start);
    let label = declaration
        .split_once("?>")
        .and_then(|(own, _)| own.split_once("encoding")?.1.split(['"', '\'']).nth(1));
    // A declaration that can be read byte by byte is not in UTF-16, whatever it says.
    let declared = label
        .and_then(|label| Encoding::for_label(label.as_bytes()))
        .map(Encoding::output_encoding);
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder
        .encoding(declared.or(Some(encoding_rs::UTF_8)))
        .bom_override(true);
    let bytes = std::io::Cursor::new(start).chain(bytes);
    Ok(BufReader::new(decoder.build(bytes)))
}

/// The name of the outermost element, or `None` if the file does not start like XML.
pub(crate) fn root(path: &Path) -> Option<String> {
    let mut reader = quick_xml::Reader::from_reader(open(path).ok()?.take(1 << 20));
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer).ok()? {
            Event::Start(start) | Event::Empty(start) => {
                return Some(Element(&start).name().to_owned());
            }
            Event::Text(text) if !text.xml10_content().trim().is_empty() => return None,
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// Passes the whole file to `visit`. `root` is the outermost element's name, and `kind` is what
/// to call such a file. Errors, those of `visit` too, get the file and the line.
pub(crate) fn read(
    path: &Path,
    root: &str,
    kind: &str,
    mut visit: impl FnMut(Piece<'_>) -> Result<()>,
) -> Result<()> {
    let text = open(path).map_err(|cause| Error::unreadable(path, &cause))?;
    let other_kind = |found: &str| {
        Error::input(
            format!("is not {kind}: {found}"),
            format!("give {kind}, which starts with <{root}>"),
        )
    };
    if self::root(path).is_none() {
        return Err(other_kind("it is not XML").in_file(path));
    }
    let mut reader = quick_xml::Reader::from_reader(text.take(0));
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut depth, mut text) = (Vec::new(), 0_usize, String::new());
    loop {
        buffer.clear();
        reader
            .get_mut()
            .set_limit(PIECE_BYTES.saturating_sub(text.len() as u64));
        let outcome = match reader.read_event_into(&mut buffer) {
            _ if reader.get_ref().limit() == 0 || depth > MOST_DEPTH => Err(Error::input(
                format!(
                    "is over the limit of 64 MB between two tags, or of {MOST_DEPTH} elements within each other"
                ),
                REMEDY,
            )),
            Ok(Event::Start(start)) if depth == 0 && Element(&start).name() != root => Err(
                other_kind(&format!("it starts with <{}>", Element(&start).name())),
            ),
            Ok(Event::Start(start)) => {
                depth += 1;
                text.clear();
                visit(Piece::Open(Element(&start)))
            }
            Ok(Event::End(_)) if depth <= 1 => return Ok(()),
            Ok(Event::End(end)) => {
                depth -= 1;
                visit(Piece::Close(end.local_name().into_inner(), &text)).map(|()| text.clear())
            }
            Ok(Event::Text(more)) => {
                text += &more.xml10_content();
                Ok(())
            }
            Ok(Event::CData(more)) => {
                text += &more.xml10_content();
                Ok(())
            }
            Ok(Event::GeneralRef(name)) => {
                let written = format!("&{};", name.xml10_content());
                text += &quick_xml::escape::unescape(&written).unwrap_or(Cow::Borrowed(&written));
                Ok(())
            }
            Ok(Event::Eof) => Err(Error::input(format!("ends before </{root}>"), REMEDY)),
            Ok(_) => Ok(()),
            Err(cause) => Err(malformed(cause)),
        };
        let line = || line_at(path, reader.buffer_position());
        outcome.map_err(|error| error.in_file(path).at_line(line()))?;
    }
}

/// Lines are counted only after a failure, by reading the file again.
fn line_at(path: &Path, offset: u64) -> u64 {
    let Ok(text) = open(path) else { return 1 };
    let breaks = text
        .take(offset)
        .bytes()
        .map_while(std::io::Result::ok)
        .filter(|&byte| byte == b'\n');
    breaks.count() as u64 + 1
}
