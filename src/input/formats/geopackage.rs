//! A layer of a GeoPackage, streamed.

use std::collections::VecDeque;
use std::path::Path;

use rusqlite::config::DbConfig;
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, OptionalExtension};

use super::bytes::{PIECE_BYTES, damaged};
use super::{layer, wkb};
use crate::error::{Error, Result};
use crate::input::row::{Opened, Row, Source};
use crate::scenario::InputSettings;
use crate::study::Reading;

const PAGE_ROWS: usize = 256;

/// Views and virtual tables are left out: they run the file's own SQL, which need never end.
const LAYERS: &str = "SELECT table_name FROM gpkg_contents JOIN sqlite_schema ON name = table_name COLLATE NOCASE
    WHERE data_type IN ('features', 'attributes') AND type = 'table' AND rootpage > 0 AND name <> 'layer_styles' ORDER BY 1";
const CODE: &str = "SELECT CASE WHEN upper(organization) = 'EPSG' THEN 'EPSG:' || organization_coordsys_id || ' ' ELSE '' END
    || CASE WHEN srs_id IN (-1, 0) OR definition = 'undefined' THEN '' ELSE definition END
    FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ?1";

struct Layer {
    connection: Connection,
    query: String,
    page: VecDeque<Row>,
    last_id: i64,
    line: u64,
}

pub(super) fn open(path: &Path, reading: &mut Reading, settings: &InputSettings) -> Result<Opened> {
    let connection = connect(path).map_err(damaged)?;
    let texts = |query: &str| {
        connection
            .prepare(query)?
            .query_map([], |row| row.get(0))?
            .collect::<rusqlite::Result<Vec<String>>>()
    };
    let tables = texts("SELECT name FROM sqlite_schema WHERE type = 'table'").map_err(damaged)?;
    let has = |name: &str| tables.iter().any(|table| table == name);
    if !has("gpkg_contents") {
        return Err(Error::input(
            "is a database, but not a GeoPackage",
            "export the layer as GeoPackage or CSV",
        ));
    }
    let names = texts(LAYERS).map_err(damaged)?;
    let views = texts("SELECT name FROM sqlite_schema WHERE type = 'view'").map_err(damaged)?;
    if let Some(view) = layer::find(&views, reading.input, settings) {
        return Err(Error::input(
            format!(
                "the layer \"{}\" is a view, and views are not read, since they run the file's own SQL",
                views[view]
            ),
            "export the view as a layer of its own",
        ));
    }
    let name = &names[layer::choose(&names, "layer", reading, settings)?];
    reading.file_type = format!("GeoPackage, layer \"{name}\"");
    let system = match has("gpkg_geometry_columns") {
        true => connection
            .query_row(CODE, [name], |row| row.get(0))
            .optional()
            .map_err(damaged)?,
        false => None,
    };
    let query = format!(
        "SELECT _rowid_, * FROM \"{}\" WHERE _rowid_ > ?1 ORDER BY 1 LIMIT {PAGE_ROWS}",
        name.replace('"', "\"\"")
    );
    let mut header = Row::default();
    header.start(1);
    connection
        .prepare(&query)
        .map_err(damaged)?
        .column_names()
        .skip(1)
        .for_each(|name| header.push(name));
    Ok(Opened::new(
        Layer {
            connection,
            query,
            page: [header].into(),
            last_id: i64::MIN,
            line: 0,
        },
        system,
    ))
}

/// As immutable, so that nothing is left beside the file, unless an open editor has changes in its log.
fn connect(path: &Path) -> rusqlite::Result<Connection> {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let has_log = path
        .with_file_name(format!(
            "{}-wal",
            path.file_name().unwrap_or_default().display()
        ))
        .metadata()
        .is_ok_and(|log| log.len() > 0);
    let escaped: String = path
        .as_os_str()
        .as_encoded_bytes()
        .iter()
        .map(|byte| format!("%{byte:02X}"))
        .collect();
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let connection = Connection::open_with_flags(
        format!("file:{escaped}?immutable={}", u8::from(!has_log)),
        flags,
    )?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
    connection.set_limit(Limit::SQLITE_LIMIT_LENGTH, PIECE_BYTES as i32)?;
    Ok(connection)
}

impl Layer {
    fn turn_page(&mut self) -> rusqlite::Result<()> {
        let mut statement = self.connection.prepare(&self.query)?;
        let width = statement.column_count();
        let mut records = statement.query([self.last_id])?;
        while let Some(record) = records.next()? {
            let (id, mut row) = (record.get(0)?, Row::default());
            if id <= self.last_id {
                return Err(rusqlite::Error::IntegralValueOutOfRange(0, id));
            }
            (self.last_id, self.line) = (id, self.line + 1);
            row.start(self.line);
            for column in 1..width {
                match record.get_ref(column)? {
                    ValueRef::Null => row.push(""),
                    ValueRef::Integer(value) => row.push_number(value as f64, value),
                    ValueRef::Real(value) => row.push_number(value, value),
                    ValueRef::Text(text) => row.push(String::from_utf8_lossy(text)),
                    ValueRef::Blob(bytes) => row.push_geometry(geometry(bytes)),
                }
            }
            self.page.push_back(row);
        }
        Ok(())
    }
}

/// Well-known binary, after a header whose flags give the length of its envelope.
fn geometry(bytes: &[u8]) -> Option<geo::Geometry> {
    let flags = bytes.strip_prefix(b"GP")?.get(1)?;
    let envelope = [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7))?;
    wkb::read(bytes.get(8 + envelope..)?)
}

impl Source for Layer {
    fn read(&mut self, row: &mut Row) -> Result<bool> {
        if self.page.is_empty() {
            self.turn_page().map_err(damaged)?;
        }
        Ok(self.page.pop_front().map(|next| *row = next).is_some())
    }
}
