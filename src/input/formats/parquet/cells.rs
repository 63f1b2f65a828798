//! From Parquet's values to cells.

use geo::{Geometry, GeometryCollection, LineString, MultiPoint, Point, Polygon};
use parquet::basic::{LogicalType, TimeUnit, Type as Physical};
use parquet::record::Field;
use parquet::schema::types::TypePtr;

use super::arrow::Time;
use crate::input::formats::wkb;
use crate::input::row::{Moment, Row};
use crate::input::vocabulary::{LATITUDE, LONGITUDE};

/// What a column's values mean.
pub(super) struct Column {
    pub field: TypePtr,
    pub time: Option<Time>,
    /// GeoParquet's name for a geometry that is kept as lists of points, such as "multipolygon".
    pub encoding: String,
}

impl Column {
    fn stamp(&self, unix: i64) -> Moment {
        match (self.time, self.field.get_basic_info().logical_type_ref()) {
            (Some(Time::Zoned(zone)), _) => Moment::Local(unix + zone.offset(unix)),
            (_, Some(LogicalType::Timestamp(stamp))) if stamp.is_adjusted_to_u_t_c => {
                Moment::Utc(unix)
            }
            // Spark and Hive write this old type in UTC. Impala does not, and the file cannot say which.
            _ if self.field.is_primitive() && self.field.get_physical_type() == Physical::INT96 => {
                Moment::Utc(unix)
            }
            _ => Moment::Local(unix),
        }
    }

    pub fn push(&self, row: &mut Row, field: &Field) {
        match (field, self.field.get_basic_info().logical_type_ref()) {
            (Field::Null, _) => row.push(""),
            (Field::Str(text), _) => row.push(text),
            (Field::Bytes(bytes), _) => match wkb::read(bytes.data()) {
                None => row.push(str::from_utf8(bytes.data()).unwrap_or_default()),
                geometry => row.push_geometry(geometry),
            },
            (Field::Group(_), _) if let Some(point) = point(field) => {
                row.push_geometry(Some(point.into()))
            }
            (Field::ListInternal(_), _) if !self.encoding.is_empty() => {
                row.push_geometry(native(field, &self.encoding))
            }
            (&Field::Double(value), _) => row.push_number(value, value),
            // Its shortest decimal is what was meant, where widening it would add digits.
            (Field::Float(value), _) => push_digits(row, &value.to_string()),
            (Field::Decimal(_), _) => push_digits(
                row,
                field
                    .to_string()
                    .trim_end_matches('0')
                    .trim_end_matches('.'),
            ),
            (&Field::Date(day), _) => row.push_moment(Moment::Date(day.into())),
            (&Field::TimeMillis(count), _) => {
                row.push_moment(Moment::Clock(i64::from(count) / 1000))
            }
            (&Field::TimeMicros(count), _) => row.push_moment(Moment::Clock(count / 1_000_000)),
            (&Field::Long(count), _) if let Some(Time::Span(ticks)) = self.time => {
                row.push_moment(Moment::Clock(count / ticks))
            }
            (&Field::Long(count), Some(LogicalType::Time(time)))
                if time.unit == TimeUnit::NANOS =>
            {
                row.push_moment(Moment::Clock(count / 1_000_000_000))
            }
            (&Field::TimestampMillis(count), _) => {
                row.push_moment(self.stamp(count.div_euclid(1000)))
            }
            (&Field::TimestampMicros(count), _) => {
                row.push_moment(self.stamp(count.div_euclid(1_000_000)))
            }
            (&Field::Long(count), Some(LogicalType::Timestamp(_))) => {
                row.push_moment(self.stamp(count.div_euclid(1_000_000_000)))
            }
            (&Field::Long(value), _) => row.push_number(value as f64, value),
            (&Field::Int(value), _) => row.push_number(value.into(), value),
            (other, _) => row.push(other),
        }
    }
}

fn push_digits(row: &mut Row, digits: &str) {
    row.push_number(digits.parse().unwrap_or(0.0), digits);
}

/// A struct of x and y, as GeoArrow keeps a point, or of a longitude and a latitude.
fn point(field: &Field) -> Option<Point> {
    let Field::Group(group) = field else {
        return None;
    };
    let axis = |letter: &str, words: &[&str]| {
        group
            .get_column_iter()
            .find_map(|(name, field)| match *field {
                Field::Double(value) if name == letter || words.contains(&name.as_str()) => {
                    Some(value)
                }
                _ => None,
            })
    };
    Some(Point::new(axis("x", LONGITUDE)?, axis("y", LATITUDE)?))
}

fn native(field: &Field, encoding: &str) -> Option<Geometry> {
    fn each<T, All: FromIterator<T>>(
        field: &Field,
        one: impl Fn(&Field) -> Option<T>,
    ) -> Option<All> {
        let Field::ListInternal(list) = field else {
            return None;
        };
        list.elements().iter().map(one).collect()
    }
    Some(match encoding {
        "linestring" => each::<_, LineString>(field, point)?.into(),
        "multipoint" => each::<_, MultiPoint>(field, point)?.into(),
        "polygon" => {
            let mut rings =
                each::<LineString, Vec<_>>(field, |ring| each(ring, point))?.into_iter();
            Polygon::new(rings.next()?, rings.collect()).into()
        }
        _ => {
            let single = encoding.strip_prefix("multi")?;
            Geometry::GeometryCollection(GeometryCollection(each(field, |part| {
                native(part, single)
            })?))
        }
    })
}
