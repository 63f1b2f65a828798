//! Road networks as tables of edges and nodes.

use crate::common::Workdir;
use crate::{SOLVE, assert_near, km};

const A: &str = "45,9";
const B: &str = "45.009,9";
/// A triangle with sides of about a kilometre.
const NODES: &str = "id,lat,lon\na,45,9\nb,45.009,9\nc,45.0045,9.011\n";
/// One way round it.
const EDGES: &str = "from,to,length_m,time_s\na,b,1100,100\nb,c,1200,100\nc,a,1300,100\n";

fn with_roads(edges: &str, nodes: &str) -> Workdir {
    let folder = Workdir::new();
    folder
        .write("net/road_edges.csv", edges)
        .write("net/road_nodes.csv", nodes);
    folder
}

fn there_and_back(folder: &Workdir, flags: &str, expected: [f64; 2]) {
    assert_near(km(folder, A, B, flags), expected[0]);
    assert_near(km(folder, B, A, flags), expected[1]);
}

#[test]
fn the_nodes_are_found_beside_the_edges_or_named() {
    let folder = with_roads(EDGES, NODES);
    there_and_back(&folder, "--roads net/road_edges.csv", [1.1, 2.5]);
    there_and_back(&folder, "--roads net", [1.1, 2.5]);
    folder.write("streets.csv", EDGES).fails(
        "check --roads streets.csv",
        2,
        &["streets.csv", "--road-nodes"],
    );
    there_and_back(
        &folder,
        "--roads streets.csv --road-nodes net/road_nodes.csv",
        [1.1, 2.5],
    );
    folder
        .write("net/old_edges.csv", EDGES)
        .fails("check --roads net", 2, &["2 files"]);
}

#[test]
fn rows_are_one_way_unless_told_otherwise() {
    there_and_back(
        &with_roads(EDGES, NODES),
        "--roads net --two-way",
        [1.1, 1.1],
    );
    for (flag, expected) in [("no", [1.1, 1.1]), ("True", [1.1, 2.5]), ("-1", [2.5, 1.1])] {
        let edges = format!("from,to,length_m,oneway\na,b,1100,{flag}\nb,c,1200,0\nc,a,1300,0\n");
        there_and_back(&with_roads(&edges, NODES), "--roads net", expected);
    }
    with_roads("from,to\na,b\nb,c\n", NODES).fails("check --roads net", 2, &["--two-way"]);
}

#[test]
fn other_tools_tables_mean_the_same() {
    let in_degrees = "osmid,y,x\na,45,9\nb,45.009,9\nc,45.0045,9.011\n";
    for (edges, nodes) in [
        (
            "u,v,key,length\na,b,0,1100\nb,c,0,1200\nc,a,0,1300\n",
            in_degrees,
        ),
        ("source,target,length\na,b,1.1\nb,c,1.2\nc,a,1.3\n", NODES),
        (
            "Roads of 2024\n\nFrom;To;Length (km)\na;b;1,1\nb;c;1,2\nc;a;1,3\n",
            NODES,
        ),
    ] {
        there_and_back(&with_roads(edges, nodes), "--roads net", [1.1, 2.5]);
    }
    let renamed = with_roads(&EDGES.replace("from,to", "here,there"), NODES);
    there_and_back(
        &renamed,
        "--roads net --column roads.from=there --column roads.to=here",
        [2.5, 1.1],
    );
}

#[test]
fn an_edge_without_a_length_is_as_long_as_it_looks() {
    let folder = with_roads(
        "from,to\na,b\nb,c\n",
        "id,x,y\na,0,0\nb,3000,4000\nc,3000,5000\n",
    );
    folder
        .write("zones.csv", "id,x,y\nz,0,0\n")
        .write("sites.csv", "id,x,y\ns,3000,5000\n");
    assert_near(
        folder.json(&format!("{SOLVE} --roads net --two-way"))["objective"]
            .as_f64()
            .unwrap(),
        6.0,
    );
}

#[test]
fn times_and_speeds_choose_the_fastest_route() {
    for (header, slow, fast) in [
        ("time_s", 900, 100),
        ("time_min", 15, 2),
        ("speed_kmh", 5, 50),
    ] {
        let edges = format!(
            "from,to,length_m,{header}\na,b,1100,{slow}\nb,c,1200,{fast}\nc,a,1300,{fast}\n"
        );
        there_and_back(
            &with_roads(&edges, NODES),
            "--roads net --two-way --route fastest",
            [2.5, 2.5],
        );
    }
}

#[test]
fn an_edge_to_an_unknown_node_is_skipped_and_counted() {
    let folder = with_roads(&format!("{EDGES}c,beyond,100,10\n"), NODES);
    let roads = &folder.json("check --roads net")["inputs"]["roads"];
    assert_eq!(
        [
            &roads["rows"],
            &roads["used"],
            &roads["skipped"]["unknown_node"]
        ],
        [4, 3, 1]
    );
    folder.fails("check --roads net --strict", 2, &["line 5"]);
}

#[test]
fn bad_cells_are_named() {
    with_roads(EDGES, NODES).fails(
        "check --roads net --column roads.lenght=time_s",
        2,
        &["lenght", "length"],
    );
    with_roads(&EDGES.replace("length_m", "length_km"), NODES).fails(
        "check --roads net",
        2,
        &["length_km", "unit"],
    );
    for (edges, words) in [
        (EDGES.replace("1200", "far"), ["line 3", "length_m", "far"]),
        (EDGES.replace("1200", "-5"), ["line 3", "length_m", "-5"]),
        (
            EDGES.replace("1300,100", "1300,soon"),
            ["line 4", "time_s", "soon"],
        ),
        (
            EDGES.replace("time_s", "oneway"),
            ["line 2", "oneway", "100"],
        ),
        (
            EDGES.replace("from", "whence"),
            ["road_edges.csv", "from", "--column"],
        ),
    ] {
        with_roads(&edges, NODES).fails("check --roads net", 2, &words);
    }
    with_roads(EDGES, &format!("{NODES}a,45.001,9\n")).fails(
        "check --roads net",
        2,
        &["road_nodes.csv", "line 5"],
    );
}
