//! Well-known binary, in its ISO and PostGIS forms. The crates for it trust a file's counts and
//! follow its nesting without limit, so that a damaged cell could end the program.

use geo::{Coord, Geometry, GeometryCollection, LineString, Point, Polygon};

const MOST_DEPTH: u32 = 16;

/// `None` unless the bytes are exactly one geometry of straight lines.
pub(in crate::input) fn read(mut bytes: &[u8]) -> Option<Geometry> {
    geometry(&mut bytes, MOST_DEPTH).filter(|_| bytes.is_empty())
}

struct Reader<'a, 'b> {
    bytes: &'a mut &'b [u8],
    is_little: bool,
    /// The heights and measures that follow each x and y.
    extras: usize,
}

impl Reader<'_, '_> {
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut word: [u8; N] = self.bytes.split_off(..N)?.try_into().ok()?;
        if !self.is_little {
            word.reverse();
        }
        Some(word)
    }

    fn coord(&mut self) -> Option<Coord> {
        let (x, y) = (
            f64::from_le_bytes(self.take()?),
            f64::from_le_bytes(self.take()?),
        );
        self.bytes.split_off(..8 * self.extras)?;
        Some(Coord { x, y })
    }

    fn many<T>(&mut self, mut one: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..u32::from_le_bytes(self.take()?))
            .map(|_| one(self))
            .collect()
    }

    fn line(&mut self) -> Option<LineString> {
        self.many(Self::coord).map(LineString)
    }
}

fn geometry(bytes: &mut &[u8], depth: u32) -> Option<Geometry> {
    let is_little = bytes.split_off_first().filter(|order| **order <= 1)? == &1;
    let mut reader = Reader {
        bytes,
        is_little,
        extras: 0,
    };
    let code = u32::from_le_bytes(reader.take()?);
    if code & 0x2000_0000 != 0 {
        reader.take::<4>()?;
    }
    let iso = code & 0x0fff_ffff;
    reader.extras = ((code >> 30).count_ones() + [0, 1, 1, 2].get(iso as usize / 1000)?) as usize;
    Some(match iso % 1000 {
        1 => Point(reader.coord()?).into(),
        2 => reader.line()?.into(),
        3 => {
            let mut rings = reader.many(Reader::line)?.into_iter();
            Polygon::new(
                rings.next().unwrap_or_else(LineString::empty),
                rings.collect(),
            )
            .into()
        }
        4..=7 | 11 | 12 => Geometry::GeometryCollection(GeometryCollection(
            reader.many(|reader| geometry(reader.bytes, depth.checked_sub(1)?))?,
        )),
        _ => return None,
    })
}
