//! Well-known binary, in its ISO and PostGIS forms. The crates for it trust a file's counts and
//! follow its nesting without limit, so that a damaged cell could end the program.

use std::f64::consts::TAU;

use geo::{Coord, Geometry, GeometryCollection, LineString, Point, Polygon};

const MOST_DEPTH: u32 = 16;
const HAS_SRID: u32 = 0x2000_0000;
/// The straight steps that stand for an arc, which keep a half circle's area within 0.2%.
const ARC_STEPS: u32 = 32;

/// `None` unless the bytes are exactly one geometry.
pub(super) fn read(mut bytes: &[u8]) -> Option<Geometry> {
    geometry(&mut bytes, MOST_DEPTH).filter(|_| bytes.is_empty())
}

/// The EPSG code in PostGIS's form.
pub(super) fn srid(bytes: &[u8]) -> Option<u32> {
    let [order, rest @ ..] = bytes else {
        return None;
    };
    let word = |word: &[u8; 4]| {
        if *order == 1 {
            u32::from_le_bytes(*word)
        } else {
            u32::from_be_bytes(*word)
        }
    };
    let [kind, code, ..] = rest.as_chunks().0 else {
        return None;
    };
    (word(kind) & HAS_SRID != 0 && word(code) > 0).then(|| word(code))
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
    if code & HAS_SRID != 0 {
        reader.take::<4>()?;
    }
    let iso = code & 0x0fff_ffff;
    reader.extras = ((code >> 30).count_ones() + [0, 1, 1, 2].get(iso as usize / 1000)?) as usize;
    let part = |reader: &mut Reader| geometry(reader.bytes, depth.checked_sub(1)?);
    let curve = |reader: &mut Reader| LineString::try_from(part(reader)?).ok();
    let polygon = |rings: Vec<LineString>| {
        let mut rings = rings.into_iter();
        Polygon::new(
            rings.next().unwrap_or_else(LineString::empty),
            rings.collect(),
        )
        .into()
    };
    Some(match iso % 1000 {
        1 => Point(reader.coord()?).into(),
        2 => reader.line()?.into(),
        3 | 17 => polygon(reader.many(Reader::line)?),
        4..=7 | 11 | 12 | 15 | 16 => {
            Geometry::GeometryCollection(GeometryCollection(reader.many(part)?))
        }
        8 => LineString::from_iter(reader.line()?.0.windows(3).step_by(2).flat_map(arc)).into(),
        9 => LineString::from_iter(reader.many(curve)?.into_iter().flatten()).into(),
        10 => polygon(reader.many(curve)?),
        _ => return None,
    })
}

/// Points along the circle from the first of three points, through the second, to the third.
fn arc(points: &[Coord]) -> Vec<Coord> {
    let (start, through, end) = (points[0], points[1] - points[0], points[2] - points[0]);
    let (turn, square) = (
        2.0 * (through.x * end.y - through.y * end.x),
        |to: Coord| to.x * to.x + to.y * to.y,
    );
    let centre = match turn {
        // An arc that ends where it starts is a whole circle.
        _ if end == Coord::zero() => through / 2.0,
        _ if turn.abs() < 1e-9 * square(end) => return points.to_vec(),
        _ => {
            Coord {
                x: end.y * square(through) - through.y * square(end),
                y: through.x * square(end) - end.x * square(through),
            } / turn
        }
    };
    let angle = |at: Coord| (at.y - centre.y).atan2(at.x - centre.x);
    let (first, radius) = (angle(Coord::zero()), square(centre).sqrt());
    let sweep = (angle(end) - first).rem_euclid(TAU) - if turn > 0.0 { 0.0 } else { TAU };
    let between = (1..ARC_STEPS).map(|step| {
        let (y, x) = (first + sweep * f64::from(step) / f64::from(ARC_STEPS)).sin_cos();
        start + centre + Coord { x, y } * radius
    });
    [start]
        .into_iter()
        .chain(between)
        .chain([points[2]])
        .collect()
}
