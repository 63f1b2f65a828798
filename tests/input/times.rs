//! Every usual way to write when a trip starts, against the same trips in ISO 8601.

use serde_json::Value;

use crate::common::Workdir;

/// Three days from 13 March 2024, with a trip at ten past each hour, as (day, hour).
fn trips(header: &str, time: impl Fn(u32, u32) -> String) -> String {
    let row = |at: u32| format!("52.08,5.1,52.1,5.15,{}\n", time(13 + at / 24, at % 24));
    format!(
        "o_lat,o_lon,d_lat,d_lon,{header}\n{}",
        String::from_iter((0..72).map(row))
    )
}

/// The reading, and the warnings.
fn checked(text: &str, flags: &str) -> (Value, String) {
    let dir = Workdir::new();
    let ran = dir
        .write("trips.csv", text)
        .ok(&format!("check --trips trips.csv --json {flags}"));
    (
        serde_json::from_str::<Value>(&ran.stdout).unwrap()["inputs"]["trips"].take(),
        ran.stderr,
    )
}

type Spelling = (&'static str, fn(u32, u32) -> String);

fn twelve(hour: u32) -> u32 {
    (hour + 11) % 12 + 1
}

#[test]
fn a_local_time_is_read_however_it_is_written() {
    #[rustfmt::skip]
    let spellings: [Spelling; 22] = [
        ("year,month,day,hour,minute", |day, hour| format!("2024,March,{day},{hour},10")),
        ("pickup_date,pickup_time", |day, hour| format!("2024-03-{day} 00:00:00,{hour}:10")),
        ("time,date", |day, hour| format!("{hour:02}:10:00,03/{day}/2024 12:00:00 AM")),
        ("trip_date,trip_time", |day, hour| format!("2024-03-{day}T00:00:00.000,{hour:02}:10")),
        ("date,time", |day, hour| format!("202403{day},{hour:02}10")),
        ("date,time", |day, hour| format!("{day}.03.2024,{hour}1000")),
        ("date,time", |day, hour| format!("2024-03-{day},{}", 3600 * hour + 600)),
        ("date,time", |day, hour| format!("2024-03-{day},{}", 60 * hour + 10)),
        ("date,start_min", |day, hour| format!("2024-03-{day},{}", 60 * hour + 10)),
        ("date,time", |day, hour| format!("{},{:.8}", 45_351 + day, (f64::from(hour) + 1.0 / 6.0) / 24.0)),
        ("date,time", |day, hour| format!("2024-03-{day},{:.6}", f64::from(hour) + 1.0 / 6.0)),
        ("date,time", |day, hour| format!("2024-03-{day},0 days {hour:02}:10:00")),
        ("date,time", |day, hour| format!("2024-03-{day},1899-12-30 {hour:02}:10:00")),
        ("date,time", |day, hour| format!("{},{hour}:10", 1_710_288_000_000 + u64::from(day - 13) * 86_400_000)),
        ("date,hour,minute", |day, hour| format!("{day} March 2024,{hour},10")),
        ("year,month,day,hour,minute", |day, hour| format!("2024,3,{day},{hour},10")),
        ("pickup_year,pickup_month,pickup_day,pickup_time", |day, hour| format!("2024,3,{day},{hour}:10")),
        ("time", |day, hour| format!("202403{day}T{hour:02}1000+0100")),
        ("time", |day, hour| format!("{day} maart 2024 {}:10 {}", twelve(hour), ["A.M.", "P.M."][hour as usize / 12])),
        ("time", |day, hour| format!("2024. 3. {day}. {} {}:10:00", ["오전", "오후"][hour as usize / 12], twelve(hour))),
        ("time", |day, hour| format!("2024/3/{day} {}{}:10", ["上午", "下午"][hour as usize / 12], twelve(hour))),
        ("time (UTC+1)", |day, hour| format!("{day}/3/2024 {}:10 {}", twelve(hour), ["πμ", "μμ"][hour as usize / 12])),
    ];
    for (header, time) in spellings {
        let ((reading, warnings), example) = (checked(&trips(header, time), ""), time(14, 15));
        assert_eq!(
            reading["time_span"],
            serde_json::json!(["2024-03-13T00:10:00", "2024-03-15T23:10:00"]),
            "{example}"
        );
        assert_eq!(
            (reading["trips_per_day"].as_f64(), &*warnings),
            (Some(24.0), ""),
            "{example}"
        );
    }
}

#[test]
fn utc_is_noticed_however_it_is_marked_and_can_be_shifted() {
    #[rustfmt::skip]
    let spellings: [Spelling; 10] = [
        ("time", |day, hour| format!("03/{day}/2024 {hour}:10:00 UTC")),
        ("pickup_time_utc", |day, hour| format!("{day}/03/2024 {hour}:10")),
        ("date,time_utc", |day, hour| format!("{day}/03/2024,{hour}:10")),
        ("date (GMT),hour,minute", |day, hour| format!("2024-03-{day},{hour},10")),
        ("date,time", |day, hour| format!("2024-03-{day},{hour:02}:10:00+00:00")),
        ("time", |day, hour| format!("2024-03-{day}T{hour:02}:10:00+00:00[UTC]")),
        ("time", |day, hour| format!("Wed Mar {day} 2024 {hour:02}:10:00 GMT+0000 (Coordinated Universal Time)")),
        ("time", |day, hour| format!("Wed Mar {day} {hour:02}:10:00 +0000 2024")),
        ("time", |day, hour| format!("202403{day}T{hour:02}1000Z")),
        ("time,timezone", |day, hour| format!("2024-03-{day} {hour:02}:10:00,UTC")),
    ];
    for (header, time) in spellings {
        let (text, example) = (trips(header, time), time(14, 15));
        assert!(checked(&text, "").1.contains("in UTC"), "{example}");
        let (reading, warnings) = checked(&text, "--utc-offset America/Chicago");
        assert_eq!(
            (reading["time_span"][0].as_str(), &*warnings),
            (Some("2024-03-12T19:10:00"), ""),
            "{example}"
        );
    }
}

#[test]
fn parquet_that_names_its_zone_is_local() {
    let ran = Workdir::of_case("time-parquet-zoned").ok("check --trips trips.parquet");
    assert!(
        ran.stdout
            .contains("2024-03-13T00:10:00 to 2024-03-14T23:10:00")
            && ran.stderr.is_empty(),
        "{}",
        ran.stdout
    );
}

#[test]
fn days_in_a_column_that_is_not_used_draw_a_warning() {
    for (header, day) in [("ledger", "2024-03-{} 07:45"), ("weekday", "day {}")] {
        let text = trips(&format!("time,{header}"), |own, hour| {
            format!("{hour}:10,{}", day.replace("{}", &own.to_string()))
        });
        assert!(
            checked(&text, "")
                .1
                .contains(&format!("\"{header}\" holds several days")),
            "{header}"
        );
    }
    let one_day = trips("time,paid_on", |day, hour| {
        format!(
            "{hour}:10,2024-03-{}",
            13 + u32::from(day == 15 && hour == 23)
        )
    });
    assert_eq!(checked(&one_day, "").1, "");
}

/// Its first thousand rows, by which columns are judged, are all in the first minutes of the day.
#[test]
fn a_large_sorted_file_is_not_judged_by_its_first_rows() {
    let seconds = || {
        (0..1500)
            .map(|trip| trip / 100)
            .chain((0..1500).map(|trip| 57 * trip))
    };
    let counted = String::from_iter(seconds().map(|second| format!("1,2,2024-03-13,{second}\n")));
    let stamped = String::from_iter(
        seconds().map(|second| format!("1,2,2024-03-13 {:02}:00:00,0:12:30\n", second / 3600)),
    );
    for (header, rows, last) in [
        ("date,time", counted, "23:44:03"),
        ("pickup_datetime,trip_time", stamped, "23:00:00"),
    ] {
        let (reading, _) = checked(&format!("origin,destination,{header}\n{rows}"), "");
        assert_eq!(reading["time_span"][1], format!("2024-03-13T{last}"));
    }
}

#[test]
fn times_that_could_mislead_are_read_rightly_or_doubted() {
    let dotted = trips("Datum,Uhrzeit", |day, hour| {
        format!("{day}.03.2024,{hour:02}.{}", 36 + hour)
    });
    assert_eq!(
        checked(&dotted, "").0["time_span"][1],
        "2024-03-15T23:59:00"
    );
    let dir = Workdir::new();
    for day in [13, 14] {
        dir.write(
            &format!("{day}.csv"),
            trips("time", |_, hour| format!("{hour}:{day}")),
        );
    }
    assert!(
        dir.ok("check --trips 13.csv 14.csv")
            .stderr
            .contains("count as one day's")
    );
    dir.write(
        "coded.csv",
        trips("date,time", |day, hour| format!("{day}032024,{hour}:10")),
    );
    dir.fails(
        "check --trips coded.csv --column trips.date=date",
        2,
        &["13032024", "2024-03-13"],
    );
}
