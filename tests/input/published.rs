//! Open-data files as their portals publish them.

use crate::common::Workdir;

type Skipped = &'static [(&'static str, u64)];

#[test]
#[ignore = "needs ../shared/data"]
fn counts_agree_with_the_description_of_the_data() {
    let by_id = "--zones DATA/as-published/nyc_taxi_zones.geojson";
    let cases: [(_, _, _, u64, Skipped); 11] = [
        ("sites", "paris_taxi_ranks.csv", "", 419, &[]),
        ("zones", "paris_quartiers.csv", "", 80, &[]),
        (
            "zones",
            "paris_iris_population.geojson",
            "--weight-column nb_pop",
            965,
            &[],
        ),
        (
            "sites",
            "nyc_garages.csv",
            "",
            1651,
            &[("blank_coordinates", 9), ("far_from_the_rest", 13)],
        ),
        (
            "trips",
            "nyc_2013_morning.csv",
            "",
            24_513,
            &[("zero_coordinates", 551)],
        ),
        (
            "trips",
            "nyc_yellow_2015.csv",
            "",
            1999,
            &[("zero_coordinates", 45)],
        ),
        ("trips", "nyc_2013_cr_endings.csv", "", 584, &[]),
        (
            "trips",
            "chicago_2024.csv",
            "",
            99,
            &[("blank_coordinates", 15)],
        ),
        (
            "trips",
            "nyc_green_2023-01.parquet",
            by_id,
            68_211,
            &[("unknown_zone", 712)],
        ),
        ("zones", "nyc_taxi_zones.geojson", "", 263, &[]),
        ("zones", "nyc_taxi_zone_centroids.csv", "", 263, &[]),
    ];
    for (input, file, flags, rows, skipped) in cases {
        let json =
            Workdir::new().json(&format!("check --{input} DATA/as-published/{file} {flags}"));
        let reading = &json["inputs"][input];
        assert_eq!(reading["rows"], rows, "{file}");
        for &(reason, count) in skipped {
            assert_eq!(reading["skipped"][reason], count, "{file}");
        }
        let described: u64 = skipped.iter().map(|(_, count)| count).sum();
        assert!(
            reading["used"].as_u64().unwrap() + described + rows / 200 >= rows,
            "{reading}"
        );
    }
}
