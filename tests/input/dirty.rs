//! Rows that are skipped, and rows that are kept.

use serde_json::json;

use crate::common::Workdir;
use crate::samples::{SITES, reading};

const DIRTY: &str = "id,lat,lon\na,48.85,2.35\n\nb,,2.3\nc,north,2.3\nd,404,2.3\ne,0,0\nf,40.7,-74\na,48.85,2.35\na,48.86,2.36\ng,48.8,2.3\nh,48.9,2.4\n";

#[test]
fn each_skipped_row_has_its_reason_and_its_line() {
    for ending in ["\n", "\r\n", "\r"] {
        let sites = reading("sites", DIRTY.replace('\n', ending), "");
        let expected = json!({
            "blank_coordinates": [4], "unparsable_coordinates": [5], "coordinates_out_of_range": [6],
            "zero_coordinates": [7], "far_from_the_rest": [8], "repeated": [9],
        });
        assert_eq!(sites["skipped_lines"], expected);
        assert_eq!((&sites["rows"], &sites["used"]), (&json!(10), &json!(4)));
    }
}

#[test]
fn skipping_warns_and_strict_refuses() {
    let dir = Workdir::new();
    let warnings = dir.write("s", DIRTY).ok("check --sites s").stderr;
    assert!(
        warnings.contains("skipped 6 of 10 rows") && warnings.contains("a#2"),
        "{warnings}"
    );
    dir.fails(
        "check --sites s --strict",
        2,
        &["line 4", "blank coordinates"],
    );
}

#[test]
fn a_statewide_file_and_the_prime_meridian_lose_nothing() {
    let city = (0..30).map(|step| format!("40.{},-73.9\n", 700 + step));
    let state = "lat,lon\n42.89,-78.88\n42.65,-73.76\n43.05,-76.15\n41.7,-73.92\n".to_owned()
        + &city.collect::<String>();
    assert_eq!(reading("sites", state, "")["used"], 34);
    assert_eq!(
        reading("sites", "lat,lon\n51.48,0\n51.5,-0.12\n", "")["used"],
        2
    );
}

#[test]
fn sites_away_from_the_demand_draw_a_warning() {
    let dir = Workdir::new();
    dir.write("s", SITES)
        .write("z", "lat,lon,people\n45.76,4.83,7\n");
    let warnings = dir.ok("check --sites s --zones z").stderr;
    assert!(
        warnings.contains("do not overlap") && warnings.contains("--weight-column"),
        "{warnings}"
    );
}

#[test]
fn awkward_ids_survive_a_layout_file_without_sites() {
    let dir = Workdir::new();
    dir.write("l", "site,terminals,lat,lon\n'=1+1,1,48.1,2.1\n<script>,1,48.2,2.1\n\"a&b\"\"\",1,48.3,2.1\n007,1,48.4,2.1\n");
    dir.ok("export --layout l --format csv --out first");
    dir.ok("export --layout first/layout.csv --format csv --out second");
    let written = dir.read("second/layout.csv");
    assert_eq!(written, dir.read("first/layout.csv"));
    for id in ["\n'=1+1,", "\n<script>,", "\n\"a&b\"\"\",", "\n007,"] {
        assert!(written.contains(id), "{written}");
    }
}

#[test]
fn a_layout_whose_new_terminals_were_edited_alone_says_what_counts() {
    let dir = Workdir::new();
    let export = |new: u32| {
        dir.write(
            "l",
            format!("site,terminals,lat,lon,existing,new\na,3,48.1,2.1,1,{new}\n"),
        );
        dir.ok(&format!("export --layout l --format csv --out {new}"))
            .stderr
    };
    assert!(!export(2).contains("line 2"));
    let warning = export(5);
    assert!(
        warning.contains("line 2: 1 existing and 5 new do not make its 3 terminals"),
        "{warning}"
    );
    assert_eq!(dir.read("5/layout.csv"), dir.read("2/layout.csv"));
}

#[test]
fn trips_of_another_city_are_not_given_to_the_nearest_zone() {
    let dir = Workdir::new();
    dir.write("z", "lat,lon\n45.76,4.83\n45.75,4.85\n")
        .write("t", crate::samples::TRIPS);
    dir.fails("check --zones z --trips t", 2, &["3 outside the zones"]);
}
