//! Times, rates and weights from trip records.

use serde_json::json;

use crate::common::Workdir;
use crate::samples::{TRIPS, notes, reading};

fn at_times(times: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    times
        .into_iter()
        .fold("origin;destination;start\n".to_owned(), |text, time| {
            text + "a;b;" + time.as_ref() + "\n"
        })
}

#[test]
fn every_spelling_of_a_time_is_the_same_time() {
    for time in [
        "2024-03-13T19:05:00",
        "2024-03-13 19:05:00.000+01:00",
        "2024/03/13 19:05",
        "3/13/24 19:05",
        "03/13/2024 07:05:00 PM",
        "13/03/2024 19h05",
        "13.03.2024 19:05",
        "13-Mar-2024 19:05",
        "Wed, March 13, 2024 7:05 pm",
        "1710356700",
        "1710356700000",
        "20240313190500",
        "45364.795138889",
    ] {
        assert_eq!(
            reading("trips", at_times([time]), "")["time_span"][0],
            "2024-03-13T19:05:00",
            "{time}"
        );
    }
    assert_eq!(
        reading("trips", at_times(["1710356700"]), "--utc-offset -5")["time_span"][0],
        "2024-03-13T14:05:00"
    );
}

#[test]
fn the_order_of_dates_is_decided_over_the_whole_column() {
    let mut times = vec!["12/03/2024 08:00"; 1500];
    times.extend(["11/03/2024 08:00"; 100]);
    let dir = Workdir::new();
    dir.write("t", at_times(&times))
        .fails("check --trips t", 2, &["line 2", "--date-order"]);
    times.extend(["13/03/2024 08:00"; 100]);
    assert_eq!(
        reading("trips", at_times(&times), "")["time_span"][0],
        "2024-03-11T08:00:00"
    );
}

#[test]
fn rates_come_from_the_hours_that_are_covered() {
    // Ten trips an hour from noon to noon, again a fortnight later, and one from a faulty clock.
    let hours = (12..36).chain(348..372).flat_map(|hour| [hour; 10]);
    let times = hours.map(|hour| format!("2024-03-{:02} {}:30", 1 + hour / 24, hour % 24));
    let trips = reading(
        "trips",
        at_times(times.chain(["2009-01-01 00:00".to_owned()])),
        "",
    );
    assert_eq!(trips["skipped"], json!({"stray_date": 1}));
    assert!(notes(&trips).contains("240 trips a day"), "{trips}");
}

#[test]
fn other_cities_layouts_are_recognised() {
    for csv in [
        "TRIP_ID,ORIGIN_CALL,ORIGIN_STAND,TIMESTAMP,POLYLINE\n1,,7,1372636858,\"[[-8.61,41.14],[-8.7,41.2],[-8.63,41.15]]\"\n",
        "ORIGIN_BLOCK_LATITUDE,ORIGIN_BLOCK_LONGITUDE,DESTINATION_BLOCK_LAT,DESTINATION_BLOCK_LONG,ORIGINDATETIME_TR\n41.14,-8.61,41.15,-8.63,07/01/2013 00:00\n",
        "Fecha;Hora inicio;Latitud origen;Longitud origen;Latitud destino;Longitud destino\n2013-07-01;00:00;41,14;-8,61;41,15;-8,63\n",
        "Startzeit;Start Breite;Start Länge;Ziel Breite;Ziel Länge\n01.07.2013 00:00;41,14;-8,61;41,15;-8,63\n",
        "start_time_local,pickup_location,dropoff_location\n2013-07-01 00:00,POINT (-8.61 41.14),POINT (-8.63 41.15)\n",
    ] {
        assert_eq!(
            reading("trips", csv, "")["extent"],
            json!([-8.63, 41.14, -8.61, 41.15]),
            "{csv}"
        );
    }
}

#[test]
fn a_zone_weighs_the_energy_of_the_trips_that_end_in_it() {
    let dir = Workdir::new();
    dir.write("z", "id,x,y\na,0,0\nb,10000,0\n")
        .write("s", "id,x,y\ns,10000,3000\n");
    dir.write(
        "t",
        "origin,destination,time\na,b,2024-03-13 08:00\na,b,2024-03-14 09:00\n",
    );
    let solved = dir.json("solve --model p-median --zones z --sites s --trips t --terminals 1 --detour 1 --kwh-per-km 0.25");
    // One trip a day of 10 km at 0.25 kWh a km, 3 km from the site.
    assert!(
        (solved["objective"].as_f64().unwrap() - 7.5).abs() < 1e-9,
        "{solved}"
    );
}

#[test]
fn the_order_of_rows_does_not_matter() {
    let mut lines: Vec<&str> = TRIPS.lines().collect();
    lines[1..].reverse();
    let [plain, reversed] = [TRIPS.to_owned(), lines.join("\n")].map(|csv| {
        let solved = Workdir::new()
            .write("t", csv)
            .json("solve --model p-median --trips t --terminals 1");
        json!([solved["objective"], solved["layout"]])
    });
    assert_eq!(plain, reversed);
}

#[test]
fn a_long_file_is_counted_whole_and_its_default_grid_is_coarsened() {
    let trip = |n: u32| {
        format!(
            "{},{},0,0,2024-03-13 {}:00\n",
            n % 100 * 500,
            n / 100 % 100 * 500,
            n % 24
        )
    };
    let csv = "o_x,o_y,d_x,d_y,time\n".to_owned() + &(0..270_000).map(trip).collect::<String>();
    let notes = notes(&reading("trips", csv, ""));
    assert!(
        notes.contains("2,500 zones on a grid of 1 km") && notes.contains("270,000 trips a day"),
        "{notes}"
    );
}
