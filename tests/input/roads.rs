//! What layers of road lines say about where a taxi may drive.

use crate::common::Workdir;

/// From (0, 0) to (1000, 0): 1 km by the line that has `direct`, and 3 km round by one that has `round`.
fn km(header: &str, direct: &str, round: &str) -> f64 {
    let dir = Workdir::new();
    dir.write("zones.csv", "id,x,y\nz,5000,5000\n")
        .write("sites.csv", "id,x,y\ns,6000,5000\n");
    dir.write("lines.csv", format!("wkt;{header}\nLINESTRING (5000 5000, 6000 5000);{direct}\nLINESTRING (5000 5000, 5000 6000, 6000 6000, 6000.1 5000);{round}\n"));
    let result = dir.json("solve --model p-median --terminals 1 --zones zones.csv --sites sites.csv --roads lines.csv");
    result["objective"].as_f64().unwrap().round()
}

#[test]
fn each_scheme_opens_and_closes_the_short_way() {
    for (header, open, closed, round) in [
        ("oneway", "F", "T", "B"),
        ("TrafDir", "W", "A", "T"),
        (
            "sens_de_circulation",
            "Sens direct",
            "Sens inverse",
            "Double sens",
        ),
        ("type", "arterial", "Footway", "residential"),
        ("highway", "['service', 'primary']", "", "primary"),
        ("MTFCC", "S1400", "R1011", "S1200"),
        ("allowed_uses", "walk, auto", "WALK, BIKE", ""),
        (
            "other_tags",
            r#""""lit""=>""no"",""oneway""=>""yes""""#,
            r#""""lit""=>""no"",""oneway""=>""-1""""#,
            "",
        ),
    ] {
        assert_eq!(
            [km(header, open, round), km(header, closed, round)],
            [1.0, 3.0],
            "{header}"
        );
    }
}

#[test]
fn no_route_passes_through_a_tntp_zone() {
    let dir = Workdir::new();
    let links = [(2, 1, 1), (1, 3, 1), (2, 4, 2), (4, 3, 2)]
        .map(|(a, b, km)| format!("\t{a}\t{b}\t9\t{km}\t{km}\t;\n\t{b}\t{a}\t9\t{km}\t{km}\t;\n"))
        .concat();
    dir.write("town_net.tntp", format!("<NUMBER OF ZONES> 1\n<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 8\n<END OF METADATA>\n~ init term\n{links}"));
    dir.write(
        "town_node.tntp",
        "Node\tX\tY\t;\n1\t6000\t5000\t;\n2\t5000\t5000\t;\n3\t7000\t5000\t;\n4\t6000\t6732\t;\n",
    );
    dir.write("zones.csv", "id,x,y\nz,5000,5000\n")
        .write("sites.csv", "id,x,y\ns,7000,5000\n");
    assert_eq!(dir.json("solve --model p-median --terminals 1 --zones zones.csv --sites sites.csv --roads town_net.tntp")["objective"], 4.0);
}
