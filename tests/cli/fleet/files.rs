//! The fleet's files and settings: which wins, and what is refused.

use super::*;

#[test]
fn the_users_own_range_wins_over_the_cars_and_a_spelt_out_default_does_not() {
    let dir = town();
    dir.ok(&format!("solve {TOWN} --terminals 2 --out out"));
    let range = |flags: &str| {
        let ran = dir.ok(&format!(
            "simulate out/settings.toml --layout out/layout.csv --json --vehicle suv {flags}"
        ));
        let result: Value = serde_json::from_str(&ran.stdout).unwrap();
        (
            result["simulation"]["cars"][0]["range_km"]
                .as_f64()
                .unwrap()
                .round(),
            ran.stderr.contains("--range-km"),
        )
    };
    assert_eq!(
        [
            range(""),
            range("--range-km 200"),
            range("--consumption-factor 1.5")
        ],
        [(385.0, false), (200.0, true), (256.0, false)]
    );
}

#[test]
fn the_modern_demo_runs_every_command_and_the_old_car_is_pointed_out() {
    let dir = Workdir::new();
    dir.ok("init city --demo modern");
    let quick = "--replications 2 --no-stress --gap 0.1";
    let compared = dir.ok(&format!(
        "compare --demo modern {quick} --dispatcher both --out out"
    ));
    assert!(
        !compared.stdout.contains("2012") && compared.stderr.is_empty(),
        "{}",
        compared.stderr
    );
    let saved: Value = serde_json::from_str(&dir.read("out/results.json")).unwrap();
    for scenario in ["out/settings.toml", "city/scenario.toml --replications 2"] {
        assert_eq!(
            dir.json(&format!(
                "simulate {scenario} --dispatcher rules --layout out/layout.csv"
            ))["metrics"],
            saved["recommendation"]["metrics"]
        );
    }
    let sweep = dir.json(&format!(
        "sweep --demo modern {quick} --terminals 2,12 --taxis 280,320"
    ));
    let points = sweep["points"].as_array().unwrap();
    assert_eq!(
        points
            .iter()
            .map(|point| point["recommendation"]["overloaded"] == true)
            .collect::<Vec<_>>(),
        [true, true, false, false]
    );
    assert!(
        points
            .iter()
            .all(|point| Some(mean(&point["layouts"][0], "served"))
                <= point["layouts"][0]["served_bound"].as_f64())
    );
    let capacity = dir.json("capacity --demo modern");
    assert!(
        capacity["charge_kw"].as_f64() < Some(45.0) && capacity["shift_share"].as_f64() < Some(0.5)
    );

    let old = dir.ok(&format!("compare --demo {quick} --out old"));
    assert!(
        old.stdout
            .lines()
            .take(5)
            .any(|line| line.contains("80 km"))
            && dir.read("old/report.html").contains("80 km range")
    );
}

#[test]
fn bad_files_are_refused_with_their_line_and_a_remedy() {
    let dir = town();
    dir.write("vehicles.csv", VEHICLES)
        .write(
            "slow.csv",
            "vehicle,usable_kwh,kwh_per_100km,dc_max_kw\nold,22,15,0\n",
        )
        .write("layout.csv", "site,terminals\na,1\n");
    #[rustfmt::skip]
    let cases = [
        ("--vehicles vehicles.csv --curves", "vehicle,soc_percent,kw\nsmall,50,40\nsmall,40,30\n", &["line 3", "backwards", "\"40\""][..]),
        ("--vehicles vehicles.csv --curves", "vehicle,soc_percent,kw\nsmall,0,40\nsmall,0.8,30\n", &["line 3", "percentages"]),
        ("--chargers", "charger;kw;cost\nfast;50;35.000\n", &["line 2", "35.000", "thousands"]),
        ("--vehicles", "vehicle,usable_kwh,kwh_per_100km\nx,60,0.17\n", &["line 2", "kwh_per_100km", "0.17"]),
        ("--vehicles", "vehicle,usable_kwh,kwh_per_100km\nx,60,17\nX,50,17\n", &["line 3", "earlier line"]),
        ("--shifts", "start,hours,taxis\n06:00,8,5\n14:00,30,5\n", &["line 3", "\"30\"", "24"]),
        ("--shifts", "start,hours,taxis\n6.30,8,5\n", &["line 2", "06:30"]),
        ("--shifts", "start,hours,taxis\n06:00,8,5\n10:00,8,20\n", &["line 3", "--taxis to 25"]),
        ("--vehicles slow.csv --chargers", "charger,kw,cost\npost,22,1\nrapid,50,1\n", &["line 3", "no car", "DC"]),
        ("--chargers", "charger,kw,cost,current\npost,22,1,three-phase\n", &["line 2", "AC or DC"]),
        ("--sites", "id,x,y,opens,closes\na,0,0,08:00,08:00\n", &["line 2", "never open", "24:00"]),
        ("--speeds", "hour,speed_kmh\n0,30\n8,0\n", &["line 3", "speed"]),
        ("--speeds", "hour,speed_kmh\n8,30\n08:00,20\n", &["line 3", "line 2"]),
        ("--trip-speeds", "km,speed_kmh\n2,5\n3,50\n", &["line 3", "short to long"]),
        ("--tariff", "hour,price\n25,0.2\n", &["line 2", "time of day"]),
    ];
    for (flags, text, words) in cases {
        dir.write("bad.csv", text).fails(
            &format!("simulate {TOWN} --layout layout.csv {flags} bad.csv"),
            2,
            &[words, &["bad.csv", "remedy"]].concat(),
        );
    }
    for (flags, word) in [
        ("--vehicle salon", "\"saloon\""),
        ("--home-share 0.5", "--shifts"),
        ("--charge-to 0.2", "--charge-below"),
        ("--from-records", "--trips"),
    ] {
        dir.fails(
            &format!("simulate {TOWN} --layout layout.csv {flags}"),
            2,
            &[word],
        );
    }
}

#[test]
fn a_row_of_totals_is_skipped_in_every_small_table() {
    let dir = town();
    #[rustfmt::skip]
    let tables = [
        ("sites", "id,x,y,existing\na,200,100,1\nb,1600,700,0\n", "Total,,,1"),
        ("zones", "id,x,y,weight\nz1,0,0,9\nz2,1500,500,7\n", "Total,,,16"),
        ("layout", "site,terminals\na,2\nb,1\n", "Total,3"),
        ("vehicles", "vehicle,usable_kwh,kwh_per_100km,count\nsmall,40,15,4\nbig,70,20,3\n", "Total,110,35,7"),
        ("curves", "vehicle,soc_percent,kw\nsmall,0,40\nsmall,100,10\n", "Total,100,50"),
        ("chargers", "charger,kw,cost\npost,22,1000\nrapid,50,9000\n", "Total,72,10000"),
        ("shifts", "start,hours,taxis\n06:00,8,4\n14:00,8,3\n", "Total,,7"),
        ("speeds", "hour,speed_kmh\n0,30\n8,20\n", "Total,50"),
        ("trip-speeds", "km,speed_kmh\n1,15\n9,25\n", "Total,40"),
        ("tariff", "hour,price\n7,0.2\n22,0.1\n", "Sum,0.3"),
    ];
    let flags = tables
        .map(|(input, ..)| format!("--{input} {input}.csv"))
        .join(" ");
    let [plain, totalled] = [false, true].map(|has_total| {
        for (input, rows, total) in tables {
            dir.write(
                &format!("{input}.csv"),
                [rows, if has_total { total } else { "" }].concat(),
            );
        }
        dir.ok(&format!("simulate {flags} --replications 1 --json"))
    });
    assert_eq!(
        totalled.stderr.matches("1 total row (line 4)").count(),
        tables.len(),
        "{}",
        totalled.stderr
    );
    let [plain, totalled] =
        [plain, totalled].map(|ran| serde_json::from_str::<Value>(&ran.stdout).unwrap());
    assert_eq!(totalled["simulation"]["taxis"], 7);
    assert_eq!(totalled["metrics"], plain["metrics"]);
}

#[test]
fn a_site_may_be_called_total() {
    let dir = town();
    dir.write("sites.csv", "id,x,y\na,200,100\nTotal,1600,700\n")
        .write("layout.csv", "site,terminals\na,2\nTotal,2\n");
    let result = dir.json(&format!("simulate {TOWN} --layout layout.csv"));
    assert_eq!(terminals_at(&result, "Total"), 2);
}

#[test]
fn part_of_a_day_draws_a_warning() {
    let dir = town();
    dir.write("layout.csv", "site,terminals\na,2\n");
    let warns = |days: f64| {
        let ran = dir.ok(&format!(
            "simulate {TOWN} --layout layout.csv --days {days}"
        ));
        ran.stderr.contains("scaled up from part of a day")
    };
    assert_eq!([0.5, 1.0, 1.5, 2.0].map(warns), [true, false, true, false]);
}
