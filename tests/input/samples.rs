//! Small clean files, and the ways in which they get saved.

use std::io::Write;
use std::sync::Arc;

use parquet::data_type::ByteArrayType;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use serde_json::Value;

use crate::common::Workdir;

pub const SITES: &str = "id,name,lat,lon,max_terminals\na,Opéra,48.8719,2.3316,4\nb,Bercy,48.8386,2.3786,2\nc,Étoile,48.8738,2.295,3\n";
pub const ZONES: &str = "id,lat,lon,weight\nx,48.87,2.33,1.5\ny,48.84,2.38,20\nz,48.86,2.3,3.25\n";
pub const TRIPS: &str = "o_lat,o_lon,d_lat,d_lon,departure_time\n48.871,2.331,48.841,2.381,2024-03-13 08:15:00\n48.842,2.382,48.861,2.301,2024-03-13 19:40:00\n48.862,2.302,48.872,2.332,2024-03-14 00:05:00\n";
pub const OD: &str = "origin,destination,trips_per_hour\nx,y,1.5\ny,z,20\nz,x,0.25\n";
pub const MATRIX: &str = "zone,site,distance\nx,a,1.5\nx,b,4\ny,a,3.25\ny,b,0.5\nz,a,2\n";
pub const LAYOUT: &str = "site,terminals,lat,lon\na,2,48.8719,2.3316\nb,1,48.8386,2.3786\n";
pub const ALL: [(&str, &str); 6] = [
    ("sites", SITES),
    ("zones", ZONES),
    ("trips", TRIPS),
    ("od", OD),
    ("matrix", MATRIX),
    ("layout", LAYOUT),
];

/// What `check` says of one file given alone.
pub fn reading(input: &str, content: impl AsRef<[u8]>, flags: &str) -> Value {
    let mut json = Workdir::new()
        .write("file", content)
        .json(&format!("check --{input} file {flags}"));
    json["inputs"][input].take()
}

/// The sentences of a reading, run together.
pub fn notes(reading: &Value) -> String {
    reading["notes"].to_string()
}

fn cells(csv: &str) -> Vec<Vec<&str>> {
    csv.lines().map(|line| line.split(',').collect()).collect()
}

pub fn gzip(csv: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(csv.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

/// With a title, and with numbers and dates in cells of their own types.
pub fn xlsx(csv: &str) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet();
    let dated = rust_xlsxwriter::Format::new().set_num_format("dd/mm/yyyy hh:mm");
    sheet.write(0, 0, "Fleet study").unwrap();
    for (cells, row) in cells(csv).into_iter().zip(2..) {
        for (cell, column) in cells.into_iter().zip(0..) {
            match (
                cell.parse::<f64>(),
                rust_xlsxwriter::ExcelDateTime::parse_from_str(cell),
            ) {
                (Ok(number), _) => sheet.write(row, column, number),
                (_, Ok(time)) => sheet.write_with_format(row, column, &time, &dated),
                _ => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    book.save_to_buffer().unwrap()
}

/// With one row group a row.
pub fn parquet(csv: &str) -> Vec<u8> {
    let rows = cells(csv);
    let fields = rows[0]
        .iter()
        .map(|name| format!("required binary {name} (UTF8);"));
    let schema = parse_message_type(&format!(
        "message table {{ {} }}",
        Vec::from_iter(fields).concat()
    ));
    let mut writer =
        SerializedFileWriter::new(Vec::new(), Arc::new(schema.unwrap()), Arc::default()).unwrap();
    for row in &rows[1..] {
        let mut group = writer.next_row_group().unwrap();
        for &cell in row {
            let mut column = group.next_column().unwrap().unwrap();
            column
                .typed::<ByteArrayType>()
                .write_batch(&[cell.into()], None, None)
                .unwrap();
            column.close().unwrap();
        }
        group.close().unwrap();
    }
    writer.into_inner().unwrap()
}

/// Two unit squares side by side, with ids 1 and 2.
pub const SQUARES: &str = r#"{"type":"FeatureCollection","features":[
{"type":"Feature","properties":{"LocationID":1},"geometry":{"type":"Polygon","coordinates":[[[2,48],[2.1,48],[2.1,48.1],[2,48.1],[2,48]]]}},
{"type":"Feature","properties":{"LocationID":2},"geometry":{"type":"MultiPolygon","coordinates":[[[[2.1,48],[2.2,48],[2.2,48.1],[2.1,48.1],[2.1,48]]]]}}]}"#;
