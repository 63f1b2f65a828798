//! A Parquet or GeoParquet file, streamed by row group.

mod arrow;
mod cells;

use std::sync::Arc;

use cells::Column;
use parquet::basic::LogicalType;
use parquet::file::reader::{ChunkReader, FileReader, SerializedFileReader};
use parquet::record::reader::{ReaderIter, TreeBuilder};
use parquet::schema::types::{SchemaDescriptor, Type};
use serde_json::Value;

use super::bytes::{damaged, guarded};
use crate::error::Result;
use crate::input::row::{Opened, Row, Source};
use crate::study::Reading;

struct Parquet {
    file: Box<dyn FileReader>,
    columns: Vec<Column>,
    /// The name, the start and the step of an index that pandas keeps only in its metadata. It is the last column.
    index: Option<(String, i64, i64)>,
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
    let stated = |key: &str| {
        let mut pairs = file.metadata().file_metadata().key_value_metadata()?.iter();
        pairs.find(|pair| pair.key == key)?.value.as_deref()
    };
    let [geo, pandas] = ["geo", "pandas"].map(|key| {
        stated(key)
            .and_then(|text| serde_json::from_str::<Value>(text).ok())
            .unwrap_or_default()
    });
    (if geo.is_null() {
        "Parquet"
    } else {
        "GeoParquet"
    })
    .clone_into(&mut reading.file_type);
    let system = |field: &Type| match (
        geo["columns"].get(field.name()).map(|own| own.get("crs")),
        field.get_basic_info().logical_type_ref(),
    ) {
        (Some(Some(Value::String(text))), _) => Some(text.clone()),
        (Some(Some(projjson @ Value::Object(_))), _) => Some(projjson.to_string()),
        (_, Some(LogicalType::Geometry(geometry))) => geometry.crs.clone(),
        // A second geometry that leaves its system out is in degrees, whatever the first is in.
        (Some(None), _) if geo["primary_column"] != field.name() => Some("EPSG:4326".to_owned()),
        _ => None,
    };
    let own_systems = Vec::from_iter(
        fields
            .iter()
            .filter_map(|field| Some((field.name().to_owned(), system(field)?))),
    );
    let primary = own_systems
        .iter()
        .find(|own| geo.is_null() || geo["primary_column"] == own.0)
        .map(|own| own.1.clone());
    let mut times = stated("ARROW:schema")
        .and_then(arrow::times)
        .filter(|times| times.len() == fields.len())
        .unwrap_or_default()
        .into_iter();
    let columns = Vec::from_iter(fields.into_iter().map(|field| {
        Column {
            time: times.next().flatten(),
            encoding: geo["columns"][field.name()]["encoding"]
                .as_str()
                .unwrap_or_default()
                .to_owned(),
            field,
        }
    }));
    let range = |index: &Value| {
        Some((
            index["name"].as_str()?.to_owned(),
            index["start"].as_i64()?,
            index["step"].as_i64()?,
        ))
    };
    let index = range(&pandas["index_columns"][0])
        .filter(|index| columns.iter().all(|column| column.field.name() != index.0));
    let parquet = Parquet {
        file: Box::new(file),
        wanted: (0..columns.len()).collect(),
        columns,
        index,
        next_group: 0,
        records: None,
        in_group: 0,
        line: None,
    };
    Ok(Opened {
        own_systems,
        ..Opened::new(parquet, primary)
    })
}

impl Parquet {
    fn group(&self, index: usize) -> Result<ReaderIter> {
        let fields = self
            .wanted
            .iter()
            .map(|&column| Arc::clone(&self.columns[column].field));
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
            self.columns[column].push(row, field);
        }
        if let Some((_, start, step)) = self.index {
            while row.len() < self.columns.len() {
                row.push("");
            }
            let id = start.saturating_add(step.saturating_mul(line as i64 - 1));
            row.push_number(id as f64, id);
        }
        Ok(true)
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
        let names = self.columns.iter().map(|column| column.field.name());
        names
            .chain(self.index.iter().map(|index| index.0.as_str()))
            .for_each(|name| row.push(name));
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
