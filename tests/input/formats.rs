//! However a clean file is saved, it is understood in the same way.

use serde_json::{Value, json};

use crate::common::Workdir;
use crate::samples::{ALL, MATRIX, SITES, SQUARES, gzip, notes, parquet, reading, xlsx};

fn saved(csv: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (header, body) = csv.split_once('\n').unwrap();
    let wide = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{csv}")
            .encode_utf16()
            .flat_map(bytes)
            .collect::<Vec<u8>>()
    };
    let quoted = |line: &str| format!(" \"{}\" \n", line.replace(',', "\" , \""));
    vec![
        ("BOM", format!("\u{feff}{csv}").into()),
        ("UTF-16LE", wide(u16::to_le_bytes)),
        ("UTF-16BE", wide(u16::to_be_bytes)),
        ("UTF-16 without BOM", wide(u16::to_le_bytes)[2..].into()),
        (
            "windows-1252",
            encoding_rs::WINDOWS_1252.encode(csv).0.into(),
        ),
        ("tabs", csv.replace(',', "\t").into()),
        (
            "decimal commas",
            csv.replace(',', ";").replace('.', ",").into(),
        ),
        ("CRLF", csv.replace('\n', "\r\n").into()),
        ("CR", csv.replace('\n', "\r").into()),
        (
            "titles",
            format!("Fleet study\nExported,2024\n\n{csv}").into(),
        ),
        ("blank rows", csv.replace('\n', "\n,,\n\n").into()),
        (
            "padded quotes",
            csv.lines().map(quoted).collect::<String>().into(),
        ),
        (
            "upper case",
            format!("{}\n{body}", header.to_uppercase()).into(),
        ),
        ("gzip", gzip(csv)),
        ("xlsx", xlsx(csv)),
        ("Parquet", parquet(csv)),
    ]
}

fn meaning(reading: &Value) -> Value {
    let notes = reading["notes"].as_array().unwrap().iter();
    let figures: Vec<_> = notes
        .filter(|note| !note.as_str().unwrap().starts_with("The "))
        .collect();
    json!([
        reading["rows"],
        reading["used"],
        reading["extent"],
        reading["time_span"],
        figures
    ])
}

#[test]
fn every_way_of_saving_gives_the_same_reading() {
    for (input, csv) in ALL {
        let plain = reading(input, csv, "");
        assert_eq!(plain["used"], csv.lines().count() - 1);
        for (way, bytes) in saved(csv) {
            assert_eq!(
                meaning(&reading(input, bytes, "")),
                meaning(&plain),
                "{input}, {way}"
            );
        }
    }
}

#[test]
fn every_way_of_saving_a_matrix_gives_the_same_optimum() {
    let others = [
        ("pivot table", "name,a,zone,b,Total\nOpéra,1.5,x,4,5.5\nBercy,3.25,y,0.5,3.75\nNord,2,z,,2\nTotal,6.75,,4.5,11.25\n".into()),
        ("wide", ",a,b\nx,1.5,4\ny,3.25,0.5\nz,2,\n".into()),
        (
            "metres",
            "from,to,distance_m\nx,a,1500\nx,b,4000\ny,a,3250\ny,b,500\nz,a,2000\n".into(),
        ),
    ];
    for (way, bytes) in saved(MATRIX).into_iter().chain(others) {
        let solved = Workdir::new()
            .write("m", bytes)
            .json("solve --model p-median --matrix m --terminals 1");
        assert_eq!(solved["objective"], 1.5 + 3.25 + 2.0, "{way}");
    }
}

#[test]
fn positions_are_found_by_name_and_by_content() {
    for csv in [
        "Breitengrad;Längengrad\n40,75;-73,98\n",
        "LATITUD;LONGITUD\n40°45'0\"N;73.98 W\n",
        "X,Y\n-73.98,40.75\n",
        "where\n\"(40.75, -73.98)\"\n",
        "id,spot\na,POINT (-73.98 40.75)\n",
        "id;lon_lat\na;-73.98,40.75\n",
        r#"{"type":"Feature","properties":null,"geometry":{"type":"Point","coordinates":[-73.98,40.75]}}"#,
    ] {
        assert_eq!(
            reading("sites", csv, "")["extent"],
            json!([-73.98, 40.75, -73.98, 40.75]),
            "{csv}"
        );
    }
}

#[test]
fn a_doubtful_pair_is_settled_by_the_setting_or_by_another_file() {
    let dir = Workdir::new();
    dir.write("zones", "id;geo\nx;2.33, 48.87\n")
        .write("sites", SITES);
    dir.fails(
        "check --zones zones",
        2,
        &["line 2", "\"geo\"", "--coordinate-order"],
    );
    for flags in ["--coordinate-order lon-lat", "--sites sites"] {
        let json = dir.json(&format!("check --zones zones {flags}"));
        assert_eq!(json["inputs"]["zones"]["extent"][1], 48.87);
    }
}

#[test]
fn thousands_follow_the_files_decimal_mark() {
    let daily = |csv: &str, flags| {
        notes(&reading(
            "od",
            format!("origin;destination;trips_per_day\n{csv}"),
            flags,
        ))
    };
    assert!(daily("a;b;1.234\nb;a;2,0\n", "").contains("1,236 trips"));
    assert!(daily("a;b;1,234\nb;a;2.0\n", "").contains("1,236 trips"));
    assert!(daily("a;b;1,234\n", "--decimal-mark point").contains("1,234 trips"));
    Workdir::new()
        .write("od", "origin;destination;rate\na;b;1,234\n")
        .fails("check --od od", 2, &["--decimal-mark"]);
}

#[test]
fn trips_outside_every_polygon_are_skipped() {
    let dir = Workdir::new();
    dir.write("zones", SQUARES).write(
        "trips",
        "o_lat,o_lon,d_lat,d_lon,time\n48.05,2.05,48.05,2.15,8:00\n48.05,2.05,48.11,2.15,8:00\n",
    );
    let trips = &dir.json("check --zones zones --trips trips")["inputs"]["trips"];
    assert_eq!(trips["skipped_lines"], json!({"outside_the_zones": [3]}));
}
