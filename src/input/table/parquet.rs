//! A Parquet file, streamed by row group.

use std::sync::Arc;

use chrono::DateTime;
use parquet::file::reader::{ChunkReader, FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::record::reader::{ReaderIter, TreeBuilder};
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};

use super::Row;
use super::source::{Source, damaged, guarded};
use crate::error::Result;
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

pub(super) fn open(
    bytes: impl ChunkReader + 'static,
    reading: &mut Reading,
) -> Result<Box<dyn Source>> {
    let file = guarded(|| SerializedFileReader::new(bytes).map_err(damaged))?;
    let fields = guarded(|| {
        Ok(file
            .metadata()
            .file_metadata()
            .schema()
            .get_fields()
            .to_vec())
    })?;
    "Parquet".clone_into(&mut reading.file_type);
    Ok(Box::new(Parquet {
        file: Box::new(file),
        wanted: (0..fields.len()).collect(),
        fields,
        next_group: 0,
        records: None,
        in_group: 0,
        line: None,
    }))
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
            push(row, field);
        }
        Ok(true)
    }
}

fn push(row: &mut Row, field: &Field) {
    let time = |seconds| {
        DateTime::from_timestamp(seconds, 0)
            .unwrap_or_default()
            .naive_utc()
    };
    match field {
        Field::Null => row.push(""),
        Field::Str(text) => row.push(text),
        Field::Bytes(bytes) => row.push(str::from_utf8(bytes.data()).unwrap_or_default()),
        Field::Float(value) => row.push(value),
        Field::Double(value) => row.push(value),
        Field::TimestampMillis(count) => row.push(time(count.div_euclid(1000))),
        Field::TimestampMicros(count) => row.push(time(count.div_euclid(1_000_000))),
        other => row.push(other),
    }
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

    fn has_titles(&self) -> bool {
        false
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
