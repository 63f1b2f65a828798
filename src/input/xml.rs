//! Streaming the XML that road networks come in: OpenStreetMap's, SUMO's and MATSim's.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use crate::error::{Error, Result};

const REMEDY: &str = "download or export the file again";

/// What the reader meets, in order. An empty element is opened and then closed.
pub(crate) enum Piece<'a> {
    Open(Element<'a>),
    Close(&'a str),
    Text(&'a str),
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

/// The file's text as UTF-8, unpacked if it is gzipped.
fn open(path: &Path) -> std::io::Result<impl BufRead + use<>> {
    let mut file = BufReader::new(File::open(path)?);
    let bytes: Box<dyn Read> = if file.fill_buf()?.starts_with(&[0x1f, 0x8b]) {
        Box::new(flate2::bufread::MultiGzDecoder::new(file))
    } else {
        Box::new(file)
    };
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder
        .encoding(Some(encoding_rs::UTF_8))
        .bom_override(true);
    Ok(BufReader::new(decoder.build(bytes)))
}

/// Whether the file starts like XML, whatever it is called.
pub(crate) fn is_xml(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = open(path).and_then(|text| text.take(256).read_to_end(&mut start));
    read.is_ok() && start.trim_ascii_start().starts_with(b"<")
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
    if !is_xml(path) {
        return Err(other_kind("it is not XML").in_file(path));
    }
    let mut reader = quick_xml::Reader::from_reader(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut depth) = (Vec::new(), 0_usize);
    loop {
        buffer.clear();
        let outcome = match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(start)) if depth == 0 && Element(&start).name() != root => Err(
                other_kind(&format!("it starts with <{}>", Element(&start).name())),
            ),
            Ok(Event::Start(start)) => {
                depth += 1;
                visit(Piece::Open(Element(&start)))
            }
            Ok(Event::End(_)) if depth <= 1 => return Ok(()),
            Ok(Event::End(end)) => {
                depth -= 1;
                visit(Piece::Close(end.local_name().into_inner()))
            }
            Ok(Event::Text(text)) => visit(Piece::Text(&text.xml10_content())),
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
    let lines = text
        .take(offset)
        .split(b'\n')
        .map_while(std::io::Result::ok);
    lines.count().max(1) as u64
}
