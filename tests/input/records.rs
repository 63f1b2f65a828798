//! Trip records as cities publish them: in several files, and under their own headers.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::common::Workdir;
use crate::limits::zipped;

fn month(header: &str, date: &str, trips_an_hour: u32) -> String {
    let row = |at: u32| format!("{date} {:02}:{:02},a,b\n", at % 24, at / 24);
    format!(
        "{header}\n{}",
        String::from_iter((0..24 * trips_an_hour).map(row))
    )
}

fn months() -> Workdir {
    let (dir, lookup) = (Workdir::new(), "LocationID,Borough\na,North\nb,South\n");
    let (january, february) = (
        month("pickup_datetime,PULocationID,DOLocationID", "2023-01-31", 1),
        month("Start;From;To", "01.02.2023", 3).replace(',', ";"),
    );
    dir.write("year/jan.csv", &january)
        .write("year/more/feb.csv", &february)
        .write("year/.hidden.csv", "x");
    dir.write(
        "year.zip",
        zipped(&[
            ("01.csv", january.as_bytes()),
            ("02.csv", february.as_bytes()),
            ("lookup.csv", lookup.as_bytes()),
        ]),
    );
    dir.write(
        "list.toml",
        "trips = [\"year/jan.csv\", \"year/more/feb.csv\"]\n",
    )
    .write("other.toml", "taxis = 3\n");
    dir
}

#[test]
fn several_files_are_one_set_of_trips_however_they_are_given() {
    let dir = months();
    for given in [
        "--trips year/jan.csv year/more/feb.csv",
        "--trips year",
        "--trips year.zip",
        "list.toml",
        "--trips year other.toml",
    ] {
        let trips = &dir.json(&format!("check {given}"))["inputs"]["trips"];
        assert_eq!(
            (trips["used"].as_u64(), trips["trips_per_day"].as_f64()),
            (Some(96), Some(48.0)),
            "{given}"
        );
        assert_eq!(trips["files"].as_array().unwrap().len(), 2);
    }
    assert!(
        dir.ok("check --trips year.zip")
            .stderr
            .contains("lookup.csv is left out")
    );
    assert_eq!(
        dir.json("check --trips year.zip --layer trips=02")["inputs"]["trips"]["used"],
        72
    );
}

#[test]
fn the_settings_that_are_saved_repeat_a_run_on_several_files() {
    let dir = months();
    dir.write("zones.csv", "id,x,y\na,0,1000\nb,3000,0\n");
    let first = dir.json("solve --model p-median --terminals 1 --zones zones.csv --trips year/jan.csv year/more/feb.csv --out out");
    assert_eq!(
        dir.json("solve out/settings.toml")["inputs"]["trips"]["used"],
        first["inputs"]["trips"]["used"]
    );
}

#[test]
fn a_message_names_the_file_and_its_own_line() {
    let dir = months();
    dir.write(
        "year/more/feb.csv",
        dir.read("year/more/feb.csv")
            .replacen("01.02.2023 02:00", "soon", 1),
    );
    assert!(
        dir.ok("check --trips year")
            .stderr
            .contains("(line 4 of feb.csv)")
    );
    dir.fails("check --trips year --strict", 2, &["feb.csv", "line 4"]);
}

#[test]
fn files_that_repeat_each_other_or_are_of_two_kinds_are_refused() {
    let dir = months();
    dir.write("copy.csv", dir.read("year/jan.csv").replace(',', "\t"))
        .write(
            "points.csv",
            "o_lat,o_lon,d_lat,d_lon,time\n52,5,52.1,5,2023-01-01 10:00\n",
        );
    dir.fails(
        "check --trips year copy.csv",
        2,
        &["copy.csv", "same trips", "jan.csv"],
    );
    dir.fails(
        "check --trips year points.csv",
        2,
        &["points.csv", "zone ids"],
    );
    dir.write("year.tar", [vec![0; 257], b"ustar".to_vec()].concat())
        .fails("check --trips year.tar", 2, &["tar archive"]);
}

/// Six taxis work round the clock. The columns are a company, the taxi, a fare, the seconds and the metres.
fn records(headers: &str) -> String {
    let (mut random, mut text) = (
        Pcg64::seed_from_u64(5),
        format!("o_x,o_y,d_x,d_y,time,{headers}\n"),
    );
    for taxi in 0..6 {
        let mut second = 0;
        while second < 80_000 {
            let [a, b, c, d] = [(); 4].map(|()| random.random_range(1000.0..9000.0_f64).round());
            let metres = (random.random_range(1.2..1.4) * (a - c).hypot(b - d)).round();
            let (seconds, fare) = (
                120 + (metres * random.random_range(0.11..0.15)) as u32,
                3.0 + metres / 500.0,
            );
            let time = format!("2024-03-13 {:02}:{:02}", second / 3600, second / 60 % 60);
            text += &format!(
                "{a},{b},{c},{d},{time},{},{},{fare},{seconds},{metres}\n",
                ["A", "B"][taxi % 2],
                700 + taxi
            );
            second += seconds + random.random_range(60..900);
        }
    }
    text
}

#[test]
fn a_taxi_a_duration_and_a_length_are_found_under_new_headers() {
    let dir = Workdir::new();
    let fitted = |headers: &str| {
        let ran = dir
            .write("trips.csv", records(headers))
            .ok("check --trips trips.csv --from-records --json");
        (
            serde_json::from_str::<serde_json::Value>(&ran.stdout).unwrap()["fitted"].take(),
            ran.stderr,
        )
    };
    let (usual, usual_warnings) = fitted("company,taxi,fare,duration_s,distance_m");
    assert_eq!(usual["taxis"]["fitted"], 6.0);
    assert_eq!(
        fitted("vehicle_company,Fahrzeugnummer,Betrag,Fahrtdauer,Strecke"),
        (usual.clone(), usual_warnings)
    );
    let (by_content, warnings) = fitted("q1,q2,fare,q4,q5");
    assert_eq!(by_content, usual);
    assert!(
        [
            "\"q2\" is taken for the taxi",
            "\"q4\" is taken for duration_s",
            "\"q5\" is taken for distance_km"
        ]
        .iter()
        .all(|words| warnings.contains(words)),
        "{warnings}"
    );
}
