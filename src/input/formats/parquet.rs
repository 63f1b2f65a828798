//! A Parquet or GeoParquet file, streamed by row group.

use std::sync::Arc;

use parquet::basic::{LogicalType, TimeUnit};
use parquet::file::reader::{ChunkReader, FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::record::reader::{ReaderIter, TreeBuilder};
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};

use super::bytes::{damaged, guarded};
use super::wkb;
use crate::error::Result;
use crate::input::table::{Moment, Opened, Row, Source};
use crate::study::Reading;

struct Parquet {
    file: Box<dyn FileReader>,
    fields: Vec<TypePtr>,
    /// The columns that are decoded, in order.
    wanted: Vec<usize>,
    next_group: usize,
    records: Option<ReaderIter>,
    /// How many records of the current group have been read.
    in_group: usize,
    /// `None` until the header has been given.
    line: Option<u64>,
}

pub(super) fn open(bytes: impl ChunkReader + 'static, reading: &mut Reading) -> Result<Opened> {
    let file = guarded(|| SerializedFileReader::new(bytes).map_err(damaged))?;
    let fields = guarded(|| {
        Ok(file
            .metadata()
            .file_metadata()
            .schema()
            .get_fields()
            .to_vec())
    })?;
    let mut pairs = file
        .metadata()
        .file_metadata()
        .key_value_metadata()
        .into_iter()
        .flatten();
    let geo: Option<serde_json::Value> = pairs
        .find(|pair| pair.key == "geo")
        .and_then(|pair| serde_json::from_str(pair.value.as_ref()?).ok());
    (if geo.is_some() {
        "GeoParquet"
    } else {
        "Parquet"
    })
    .clone_into(&mut reading.file_type);
    let in_metadata =
        geo.and_then(
            |geo| match &geo["columns"][geo["primary_column"].as_str()?]["crs"] {
                serde_json::Value::Null => None,
                serde_json::Value::String(text) => Some(text.clone()),
                projjson => Some(projjson.to_string()),
            },
        );
    let in_type =
        fields
            .iter()
            .find_map(|field| match field.get_basic_info().logical_type_ref()? {
                LogicalType::Geometry(geometry) => geometry.crs.clone(),
                _ => None,
            });
    let parquet = Parquet {
        file: Box::new(file),
        wanted: (0..fields.len()).collect(),
        fields,
        next_group: 0,
        records: None,
        in_group: 0,
        line: None,
    };
    Ok(Opened::new(parquet, in_metadata.or(in_type)))
}

impl Parquet {
    fn group(&self, index: usize) -> Result<ReaderIter> {
        let fields = self
            .wanted
            .iter()
            .map(|&column| Arc::clone(&self.fields[column]));
        let name = self.file.metadata().file_metadata().schema().name();
        let schema = Type::group_type_builder(name)
            .with_fields(fields.collect())
            .build();
        let schema = Arc::new(SchemaDescriptor::new(Arc::new(schema.map_err(damaged)?)));
        let group = self.file.get_row_group(index).map_err(damaged)?;
        TreeBuilder::new()
            .as_iter(schema, group.as_ref())
            .map_err(damaged)
    }

    fn record(&mut self) -> Result<Option<parquet::record::Row>> {
        loop {
            if let Some(record) = self.records.as_mut().and_then(Iterator::next) {
                self.in_group += 1;
                return record.map(Some).map_err(damaged);
            }
            if self.next_group == self.file.num_row_groups() || self.wanted.is_empty() {
                return Ok(None);
            }
            self.records = Some(self.group(self.next_group)?);
            self.next_group += 1;
            self.in_group = 0;
        }
    }

    fn fill(&mut self, row: &mut Row, line: u64) -> Result<bool> {
        let Some(record) = self.record()? else {
            return Ok(false);
        };
        row.start(line);
        for (&column, (_, field)) in self.wanted.iter().zip(record.get_column_iter()) {
            while row.len() < column {
                row.push("");
            }
            push(
                row,
                field,
                self.fields[column].get_basic_info().logical_type_ref(),
            );
        }
        Ok(true)
    }
}

fn push(row: &mut Row, field: &Field, kind: Option<&LogicalType>) {
    let stamp = |count: i64, in_a_second: i64| match kind {
        Some(LogicalType::Timestamp(stamp)) if stamp.is_adjusted_to_u_t_c => {
            Moment::Utc(count.div_euclid(in_a_second))
        }
        _ => Moment::Local(count.div_euclid(in_a_second)),
    };
    match (field, kind) {
        (Field::Null, _) => row.push(""),
        (Field::Str(text), _) => row.push(text),
        (Field::Bytes(bytes), _) => match wkb::read(bytes.data()) {
            None => row.push(str::from_utf8(bytes.data()).unwrap_or_default()),
            geometry => row.push_geometry(geometry),
        },
        (Field::Group(point), _) if let Some(point) = native_point(point) => {
            row.push_geometry(Some(point.into()))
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
        (&Field::TimeMillis(count), _) => row.push_moment(Moment::Clock(i64::from(count) / 1000)),
        (&Field::TimeMicros(count), _) => row.push_moment(Moment::Clock(count / 1_000_000)),
        (&Field::Long(count), Some(LogicalType::Time(time))) if time.unit == TimeUnit::NANOS => {
            row.push_moment(Moment::Clock(count / 1_000_000_000))
        }
        (&Field::TimestampMillis(count), _) => row.push_moment(stamp(count, 1000)),
        (&Field::TimestampMicros(count), _) => row.push_moment(stamp(count, 1_000_000)),
        (&Field::Long(count), Some(LogicalType::Timestamp(_))) => {
            row.push_moment(stamp(count, 1_000_000_000))
        }
        (&Field::Long(value), _) => row.push_number(value as f64, value),
        (&Field::Int(value), _) => row.push_number(value.into(), value),
        (other, _) => row.push(other),
    }
}

fn push_digits(row: &mut Row, digits: &str) {
    row.push_number(digits.parse().unwrap_or(0.0), digits);
}

/// GeoArrow's way to keep a point.
fn native_point(group: &parquet::record::Row) -> Option<geo::Point> {
    let axis = |wanted: &str| {
        group
            .get_column_iter()
            .find_map(|(name, field)| match *field {
                Field::Double(value) if name == wanted => Some(value),
                _ => None,
            })
    };
    Some(geo::Point::new(axis("x")?, axis("y")?))
}

impl Source for Parquet {
    fn read(&mut self, row: &mut Row) -> Result<bool> {
        let line = self.line.map_or(0, |line| line + 1);
        self.line = Some(line);
        if line > 0 {
            return guarded(|| self.fill(row, line));
        }
        row.start(1);
        self.fields.iter().for_each(|field| row.push(field.name()));
        Ok(true)
    }

    fn narrow(&mut self, columns: &[usize]) -> Result<()> {
        self.wanted.retain(|column| columns.contains(column));
        let Some(current) = self.next_group.checked_sub(1) else {
            return Ok(());
        };
        guarded(|| {
            let mut records = self.group(current)?;
            records.by_ref().take(self.in_group).for_each(drop);
            self.records = Some(records);
            Ok(())
        })
    }
}
