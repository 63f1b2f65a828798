//! The same facts about a road, a plug or a place give the same answer in every format.

use serde_json::{Value, json};

use crate::common::Workdir;

/// A street of three sides of a square from node 1 to node 4, and a short cut between them with `tags`.
fn roads(tags: &[(&str, &str)]) -> [(&'static str, String); 5] {
    let nodes = [
        (1, 5.1, 52.08),
        (2, 5.1, 52.09),
        (3, 5.11, 52.09),
        (4, 5.11, 52.08),
    ];
    let street = [("highway", "residential")];
    let ways = [
        (1, 2, &street[..]),
        (2, 3, &street),
        (3, 4, &street),
        (1, 4, tags),
    ];
    let at = |node: usize| [nodes[node - 1].1, nodes[node - 1].2];
    let each = |tags: &[(&str, &str)], form: &dyn Fn(&str, &str) -> String| {
        String::from_iter(tags.iter().map(|(key, value)| form(key, value)))
    };
    let object = |tags: &[(&str, &str)]| Value::from_iter(tags.iter().copied());
    let keys = ["highway", "access", "service", "motorcar"];
    let cells = |tags: &[(&str, &str)]| {
        keys.map(|key| object(tags)[key].as_str().unwrap_or_default().to_owned())
            .join(",")
    };
    let osm = nodes
        .map(|(id, lon, lat)| format!("<node id='{id}' lon='{lon}' lat='{lat}'/>"))
        .concat()
        + &ways
            .map(|(a, b, tags)| {
                format!(
                    "<way id='{a}{b}'><nd ref='{a}'/><nd ref='{b}'/>{}</way>",
                    each(tags, &|key, value| format!("<tag k='{key}' v='{value}'/>"))
                )
            })
            .concat();
    let graph = ["x", "y"]
        .iter()
        .chain(&keys)
        .map(|key| format!("<key id='{key}' attr.name='{key}'/>"))
        .collect::<String>()
        + "<graph edgedefault='undirected'>"
        + &nodes
            .map(|(id, lon, lat)| {
                format!(
                    "<node id='{id}'><data key='x'>{lon}</data><data key='y'>{lat}</data></node>"
                )
            })
            .concat()
        + &ways
            .map(|(a, b, tags)| {
                format!(
                    "<edge source='{a}' target='{b}'>{}</edge>",
                    each(tags, &|key, value| format!(
                        "<data key='{key}'>{value}</data>"
                    ))
                )
            })
            .concat();
    let features = ways.map(|(a, b, tags)| json!({"type": "Feature", "properties": object(tags), "geometry": {"type": "LineString", "coordinates": [at(a), at(b)]}}));
    let elements = ways.map(|(a, b, tags)| json!({"type": "way", "id": 10 * a + b, "tags": object(tags), "geometry": ([a, b].map(|node| json!({"lon": at(node)[0], "lat": at(node)[1]})))}));
    [
        ("town.osm", format!("<osm>{osm}</osm>")),
        (
            "town.graphml",
            format!("<graphml>{graph}</graph></graphml>"),
        ),
        ("town.geojson", json!({"features": features}).to_string()),
        (
            "town.json",
            json!({"osm3s": {}, "elements": elements}).to_string(),
        ),
        (
            "edges.csv",
            format!(
                "u,v,{}\n{}",
                keys.join(","),
                ways.map(|(a, b, tags)| format!("{a},{b},{}\n", cells(tags)))
                    .concat()
            ),
        ),
    ]
}

fn corners() -> Workdir {
    let dir = Workdir::new();
    dir.write(
        "nodes.csv",
        "id,lon,lat\n1,5.1,52.08\n2,5.1,52.09\n3,5.11,52.09\n4,5.11,52.08\n",
    );
    dir.write("zones.csv", "id,lon,lat\nz,5.1,52.08\n")
        .write("sites.csv", "id,lon,lat\ns,5.11,52.08\n");
    dir
}

/// Whether the drive from the zone to the site is the short cut's 0.68 km, and not the street's 2.9.
fn takes_the_short_cut(dir: &Workdir, flags: &str) -> bool {
    let km = dir.json(&format!(
        "solve --model p-median --terminals 1 --zones zones.csv --sites sites.csv --roads {flags}"
    ))["objective"]
        .as_f64()
        .unwrap();
    assert!(
        (km - 0.683).abs() < 0.01 || (km - 2.907).abs() < 0.01,
        "{flags}: {km}"
    );
    km < 1.0
}

#[test]
fn a_road_is_open_or_closed_whatever_its_format() {
    let dir = corners();
    for (tags, is_open) in [
        (&[("highway", "primary")][..], true),
        (&[("highway", "footway")], false),
        (&[("highway", "escalator")], false),
        (&[("highway", "residential"), ("access", "private")], false),
        (
            &[
                ("highway", "residential"),
                ("access", "no"),
                ("motorcar", "yes"),
            ],
            true,
        ),
        (&[("highway", "service"), ("service", "driveway")], false),
        (
            &[("highway", "pedestrian"), ("motorcar", "destination")],
            true,
        ),
    ] {
        for (name, text) in roads(tags) {
            assert_eq!(
                takes_the_short_cut(dir.write(name, text), &format!("{name} --two-way")),
                is_open,
                "{name}: {tags:?}"
            );
        }
    }
}

#[test]
fn lines_that_name_their_nodes_are_one_way_each_unless_each_street_is_listed_once() {
    let (dir, corner) = (
        corners(),
        ["", "5.1 52.08", "5.1 52.09", "5.11 52.09", "5.11 52.08"],
    );
    // The two links of a street share one geometry, as many models export them.
    let links = |pairs: &[(usize, usize)]| {
        let row = |&(a, b): &(usize, usize)| {
            format!(
                "{a},{b},\"LINESTRING ({}, {})\"\n",
                corner[a.min(b)],
                corner[a.max(b)]
            )
        };
        dir.write(
            "model/lines.csv",
            format!(
                "from_node,to_node,wkt\n{}",
                String::from_iter(pairs.iter().map(row))
            ),
        )
    };
    let street = [(1, 2), (2, 1), (2, 3), (3, 2), (3, 4), (4, 3)];
    assert!(takes_the_short_cut(
        links(&[&street[..], &[(1, 4)]].concat()),
        "model/lines.csv"
    ));
    assert!(!takes_the_short_cut(
        links(&[&street[..], &[(4, 1)]].concat()),
        "model/lines.csv"
    ));
    assert!(takes_the_short_cut(&dir, "model/lines.csv --two-way"));
    assert!(takes_the_short_cut(
        links(&[(1, 2), (3, 2), (3, 4), (4, 1)]),
        "model/lines.csv"
    ));
}

/// The count and the power of the plugs that a registry's only site has for the fleet.
fn plugs(name: &str, text: &str) -> Option<(u64, f64)> {
    let dir = Workdir::new();
    dir.write(name, text)
        .write("zones.csv", "id,lat,lon\nz,52.1,5.1\n");
    let ran = dir.run(&format!(
        "solve --model p-median --terminals 0 --use-plugs --zones zones.csv --sites {name} --json"
    ));
    let site = &serde_json::from_str::<Value>(&ran.stdout).ok()?["layout"][0];
    site["terminals"].as_u64().zip(site["charge_kw"].as_f64())
}

#[test]
fn a_plug_that_is_private_broken_or_not_for_cars_counts_in_no_registry() {
    let ocpi = |site: &str, evse: &str| {
        format!(
            r#"{{"status_code": 1000, "data": {{"id": "a", "coordinates": {{"latitude": "52.1", "longitude": "5.2"}}, {site} "evses": [{{{evse} "connectors": [{{"max_electric_power": 50000}}]}}]}}}}"#
        )
    };
    let ocm = |site: &str| {
        format!(
            r#"[{{"id": 1, {site} "addressInfo": {{"latitude": 52.1, "longitude": 5.2}}, "connections": [{{"powerKW": 50}}]}}]"#
        )
    };
    let table = |header: &str, cell: &str| {
        format!("id,lat,lon,plugs,power_kw,{header}\na,52.1,5.2,1,50 kW,{cell}\n")
    };
    for text in [
        ocpi(r#""publish": true,"#, r#""status": "CHARGING","#),
        ocm(r#""usageTypeID": 4,"#),
        table("access", "customers"),
        table("Access Code", "public"),
    ] {
        assert_eq!(plugs("sites", &text), Some((1, 50.0)), "{text}");
    }
    for text in [
        ocpi(r#""publish": false,"#, ""),
        ocpi("", r#""status": "INOPERATIVE","#),
        ocpi("", r#""parking_restrictions": ["MOTORCYCLES"],"#),
        ocm(r#""usageType": {"id": 6},"#),
        table("access", "no"),
        table("motorcar", "no"),
        table("UsageTypeID", "2"),
        table("condition_acces", "Accès réservé"),
        table("station_deux_roues", "true"),
        table("EVSE status", "Out of service"),
    ] {
        assert_eq!(plugs("sites", &text), None, "{text}");
    }
    let hours = r#""opening_times": {"twentyfourseven": false, "regular_hours": [{"weekday": 1, "period_begin": "07:00", "period_end": "19:00"}]},"#;
    assert_eq!(
        Workdir::new()
            .write("sites", ocpi(hours, ""))
            .json("check --sites sites")["inputs"]["sites"]["columns"]["opens"],
        "opens"
    );
}

#[test]
fn numbered_connectors_count_by_what_can_charge_at_once() {
    let national = "id,lat,lon,connector1Type,connector1RatedOutputKW,connector1Status,connector2Type,connector2RatedOutputKW,connector2Status,connector3Type,connector3RatedOutputKW\na,52.1,5.2,";
    let german =
        "id;lat;lon;Anzahl Ladepunkte;Steckertypen1;P1 [kW];Steckertypen2;P2 [kW]\na;52,1;5,2;";
    for (text, wanted) in [
        (
            format!("{national}CHAdeMO,50,In service,CCS,50,In service,Type 2,43"),
            (1, 50.0),
        ),
        (
            format!("{national}CCS,150,Out of service,Type 2,22,In service,Type 2,22"),
            (2, 22.0),
        ),
        (
            format!("{german}2;DC Kupplung Combo;150;DC Kupplung Combo, DC CHAdeMO;150"),
            (2, 150.0),
        ),
        (
            format!("{german}2;AC Steckdose Typ 2;22;DC Kupplung Combo;50"),
            (1, 50.0),
        ),
        (format!("{german}4;AC Steckdose Typ 2;11;;"), (4, 11.0)),
    ] {
        assert_eq!(plugs("sites.csv", &text), Some(wanted), "{text}");
    }
}

#[test]
fn a_map_gives_its_public_car_parks_fuel_stations_ranks_and_chargers() {
    let node = |id: u32, tags: &str| {
        format!(
            "<node id='{id}' lon='5.1{id}' lat='52.0{}'>{tags}</node>",
            1 + id % 3
        )
    };
    let tags = |pairs: &str| {
        String::from_iter(
            pairs
                .split(',')
                .filter_map(|pair| pair.split_once('='))
                .map(|(key, value)| format!("<tag k='{key}' v='{value}'/>")),
        )
    };
    let ring = "<nd ref='1'/><nd ref='2'/><nd ref='3'/><nd ref='1'/>";
    let elements = [
        node(1, ""),
        node(2, ""),
        node(3, ""),
        node(4, &tags("amenity=fuel,brand=Acme")),
        node(5, &tags("amenity=taxi,access=no,taxi=yes")),
        node(6, &tags("amenity=charging_station,motorcar=no")),
        node(7, &tags("amenity=parking,access=private")),
        node(8, &tags("amenity=bicycle_parking")),
        node(
            9,
            &tags("amenity=charging_station,socket:type2=2,socket:type2:output=22 kW"),
        ),
        format!(
            "<way id='1'>{ring}{}</way><way id='2'>{ring}</way>",
            tags("amenity=parking,name=Market,capacity=3")
        ),
        format!(
            "<relation id='1'><member type='way' ref='2' role='outer'/>{}</relation>",
            tags("amenity=parking")
        ),
    ];
    let dir = Workdir::new();
    dir.write("town.osm", format!("<osm>{}</osm>", elements.concat()))
        .write(
            "layout.csv",
            "site,terminals\nway/1,4\nrelation/1,1\nnode/4,1\n",
        );
    let ran = dir.ok("check --sites town.osm --layout layout.csv");
    assert!(
        ran.stdout
            .contains("2 car parks, 1 fuel station, 1 taxi rank, 1 charging station"),
        "{}",
        ran.stdout
    );
    assert!(ran.stderr.contains("max_terminals of 3"), "{}", ran.stderr);
    dir.write("zones.csv", "id,lon,lat\nz,5.14,52.02\n");
    let chosen = |flags: &str| {
        dir.json(&format!(
            "solve --model p-median --sites town.osm --zones zones.csv {flags}"
        ))["layout"][0]
            .take()
    };
    assert_eq!(chosen("--terminals 1")["name"], "Acme");
    assert_eq!(chosen("--terminals 0 --use-plugs")["terminals"], 2);
    dir.fails("check --zones town.osm", 2, &["OpenStreetMap", "--sites"]);
}

/// The counts are pyosmium's, by the rule in the manual.
#[test]
#[ignore = "needs ../shared/data"]
fn the_candidates_of_real_extracts_are_those_that_pyosmium_finds() {
    for (name, counts) in [("monaco", [117, 15, 5, 0]), ("midtown", [91, 2, 3, 11])] {
        let sites = &Workdir::new().json(&format!("check --sites DATA/osm/{name}.osm.pbf"))["inputs"]
            ["sites"];
        assert_eq!(
            ["car_park", "fuel_station", "taxi_rank", "charging_station"]
                .map(|kind| sites["kinds"][kind].as_u64().unwrap()),
            counts
        );
        assert_eq!(sites["used"], counts.iter().sum::<u64>());
    }
}

#[test]
fn a_list_of_modes_closes_a_road_and_an_unknown_scheme_draws_a_warning() {
    let dir = corners();
    dir.write(
        "edges.csv",
        "u,v,modes\n1,2,car\n2,3,car\n3,4,\"car,bus\"\n1,4,rail\n",
    );
    assert!(!takes_the_short_cut(
        &dir,
        "edges.csv --road-nodes nodes.csv --two-way"
    ));
    dir.write(
        "edges.csv",
        "u,v,feature_desc\n1,2,Local\n2,3,Local\n3,4,Local\n1,4,Major Railway\n",
    );
    let said = dir
        .ok("check --roads edges.csv --road-nodes nodes.csv --two-way")
        .stderr;
    assert!(said.contains("\"feature_desc\" is not used"), "{said}");
}
