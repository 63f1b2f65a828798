use crate::common::Workdir;
use crate::town::{TOWN, town};

#[test]
fn a_misspelt_key_suggests_the_right_one() {
    let dir = Workdir::new();
    for (text, words) in [
        (
            "[fleet]\ntaxis = 3\nrange_kn = 80\n",
            &["s.toml", "line 3", "range_kn", "\"range_km\""][..],
        ),
        ("termnals = 3\n", &["line 1", "\"terminals\""]),
        ("\n[flet]\ntaxis = 3\n", &["line 2", "[fleet]"]),
        (
            "[fleet]\ntaxis = \"many\"\n",
            &["line 2", "many", "whole number"],
        ),
        ("taxis = 3\n[fleet]\ntaxis = 4\n", &["also set"]),
        ("taxis = \n", &["line 1", "TOML"]),
        ("format = 2\n", &["newer"]),
    ] {
        dir.write("s.toml", text).fails("capacity s.toml", 2, words);
    }
}

#[test]
fn paths_are_relative_to_the_file_and_flags_override_it() {
    let dir = town();
    let text = "\u{feff}[inputs]\r\nsites = \"../sites.csv\"\r\nzones = \"../zones.csv\"\r\n[siting]\r\nterminals = 9\r\n[requests]\r\ndaily_trips = 4_50\r\n";
    dir.write("study/s.toml", text);
    let by_flags = dir.json(&format!("compare {TOWN} --terminals 3 --out out"));
    assert_eq!(
        dir.json("compare study/s.toml --terminals 3 --taxis 24 --replications 6")["layouts"],
        by_flags["layouts"]
    );
    std::fs::rename(dir.path("out/settings.toml"), dir.path("study/used.toml")).unwrap();
    assert_eq!(
        dir.json("compare study/used.toml")["layouts"],
        by_flags["layouts"]
    );
}

#[test]
fn init_writes_the_demo_and_replaces_nothing() {
    let dir = Workdir::new();
    dir.ok("init city");
    assert_eq!(
        dir.json("capacity city/scenario.toml"),
        dir.json("capacity --demo")
    );
    assert_eq!(dir.json("check --demo"), dir.json("check --demo"));
    dir.write("city/sites.csv", "mine")
        .fails("init city", 2, &["already there"]);
    assert_eq!(dir.read("city/sites.csv"), "mine");
}

#[test]
fn every_command_has_an_example_and_completes() {
    let dir = Workdir::new();
    let scripts = ["bash", "zsh", "fish", "powershell"]
        .map(|shell| dir.ok(&format!("completions {shell}")).stdout);
    for command in [
        "plan",
        "compare",
        "solve",
        "simulate",
        "refine",
        "sweep",
        "capacity",
        "check",
        "export",
        "init",
        "completions",
    ] {
        assert!(
            dir.ok(&format!("{command} --help"))
                .stdout
                .contains(&format!("Example:\n  chargesite {command} ")),
            "{command}"
        );
        assert!(
            scripts
                .iter()
                .all(|script| script.contains(command) && script.contains("far-km"))
        );
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert!(
        Workdir::new()
            .command("capacity --terminals 5")
            .stdout(writer)
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn a_tile_address_must_be_one() {
    for address in [
        "javascript:{z}{x}{y}",
        "https://a.example/tile.png",
        "https://a;b/{z}/{x}/{y}",
    ] {
        Workdir::new().fails(&format!("compare --demo --tiles {address}"), 2, &["{z}"]);
    }
}
