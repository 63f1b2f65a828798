//! The code page of a shapefile's attributes.

use std::borrow::Cow;

use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

use crate::input::formats::encoding;

/// The language drivers of dBase that name a code page, as Esri lists them. Those for Western
/// Windows are left out, since programs write them whatever the text is in.
#[rustfmt::skip]
const DRIVERS: [(u16, &[u8]); 22] = [
    (437, &[0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b]),
    (850, &[0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37]),
    (852, &[0x1f, 0x22, 0x23, 0x40, 0x64, 0x87]), (737, &[0x6a, 0x86]), (857, &[0x6b, 0x88]), (860, &[0x24]),
    (861, &[0x67]), (863, &[0x1c, 0x6c]), (865, &[0x08, 0x17, 0x66]), (866, &[0x26, 0x65]), (874, &[0x50, 0x7c]),
    (932, &[0x13, 0x7b]), (936, &[0x4d, 0x7a]), (949, &[0x4e, 0x79]), (950, &[0x4f, 0x78]), (1250, &[0xc8]),
    (1251, &[0xc9]), (1253, &[0xcb]), (1254, &[0xca]), (1255, &[0x7d]), (1256, &[0x7e]), (1257, &[0xcc]),
];

#[derive(Clone, Copy)]
pub(super) enum CodePage {
    Web(&'static Encoding),
    /// One of DOS's, which browsers, and so `encoding_rs`, do not know.
    Dos(u16),
}

impl CodePage {
    fn numbered(number: u16) -> Option<Self> {
        let dos = || {
            DECODING_TABLE_CP_MAP
                .contains_key(&number)
                .then_some(Self::Dos(number))
        };
        codepage::to_encoding_no_replacement(number)
            .map(Self::Web)
            .or_else(dos)
    }

    /// From the text of a .cpg file, such as "UTF-8", "ANSI 1251", "OEM 852" or "88591".
    pub fn named(name: &str) -> Option<Self> {
        let digits = name.trim_start_matches(|letter: char| !letter.is_ascii_digit());
        let labels = [name.to_owned(), digits.replacen("8859", "iso-8859-", 1)];
        let web = labels
            .iter()
            .find_map(|label| encoding::by_name(label).ok());
        web.map(Self::Web)
            .or_else(|| Self::numbered(digits.parse().ok()?))
    }

    pub fn of_driver(driver: u8) -> Option<Self> {
        Self::numbered(DRIVERS.iter().find(|page| page.1.contains(&driver))?.0)
    }

    pub fn name(self) -> String {
        match self {
            Self::Web(encoding) => encoding.name().to_owned(),
            Self::Dos(number) => format!("code page {number}"),
        }
    }

    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Web(encoding) => encoding.decode_without_bom_handling(bytes).0,
            Self::Dos(number) => DECODING_TABLE_CP_MAP[&number]
                .decode_string_lossy(bytes)
                .into(),
        }
    }
}
