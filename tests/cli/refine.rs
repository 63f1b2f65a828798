use crate::town::{MIRRORED, TOWN, mean, mirrored, terminals_at, total_terminals, town};

#[test]
fn it_finds_a_layout_within_noise_of_the_best_of_all() {
    let dir = town();
    let sites = ["a", "b", "c", "d", "e"];
    let mut flags = String::new();
    for code in (0..125).filter(|code| code % 5 <= code / 5 % 5 && code / 5 % 5 <= code / 25) {
        let chosen = [code % 5, code / 5 % 5, code / 25];
        let count = |site: usize| chosen.iter().filter(|&&other| other == site).count();
        let rows: String = (0..5)
            .filter(|&site| count(site) > 0)
            .map(|site| format!("{},{}\n", sites[site], count(site)))
            .collect();
        dir.write(&format!("l{code}.csv"), format!("site,terminals\n{rows}"));
        flags += &format!(" --layout l{code}.csv");
    }
    let settings = format!("{TOWN} --replications 30 --terminals 3 --far-km 30");
    let refined = dir.json(&format!(
        "refine {settings} --layout l124.csv --simulations 1500 --out refined"
    ));
    assert_eq!(refined["refinement"]["improved"], true);

    let all = dir.json(&format!(
        "compare {settings} --seed 99 {flags} --layout refined/layout.csv"
    ));
    let layouts = all["layouts"].as_array().unwrap();
    assert_eq!(layouts.len(), 2 + 35 + 1);
    let behind = |metric: &str, sign: f64| {
        let difference = &layouts[37]["difference"][metric];
        sign * difference["mean"].as_f64().unwrap() > difference["ci95"].as_f64().unwrap()
    };
    assert!(
        !behind("served", -1.0) && !behind("lost_hours", 1.0),
        "{} against {}",
        layouts[37]["layout"],
        all["verdict"]
    );
}

#[test]
fn it_keeps_the_budget_the_limits_the_existing_terminals_and_the_far_rule() {
    let dir = town();
    dir.write("sites.csv", "id,x,y,max_terminals,existing\na,200,100,1,0\nb,1600,700,2,0\nc,3100,300,,0\nd,5200,2100,,0\ne,9000,9000,,1\n");
    dir.write("start.csv", "site,terminals\nc,4\ne,1\n");
    let result = dir.json(&format!(
        "refine {TOWN} --layout start.csv --far-km 3 --close-km 1 --simulations 400"
    ));
    assert_eq!(total_terminals(&result), 5);
    assert!(terminals_at(&result, "a") <= 1 && terminals_at(&result, "b") <= 2);
    assert_eq!(terminals_at(&result, "e"), 1);
    assert!(
        terminals_at(&result, "d") >= 1,
        "only d is within 3 km of the last zone"
    );
    dir.fails(
        &format!("refine {TOWN} --layout start.csv --terminals 9"),
        2,
        &["budget"],
    );
    dir.fails(
        &format!("refine {TOWN} --layout start.csv --replications 1"),
        2,
        &["noise"],
    );
}

#[test]
fn the_gain_is_what_a_plain_simulation_shows() {
    let dir = town();
    dir.write("start.csv", "site,terminals\nd,4\n");
    let result = dir.json(&format!(
        "refine {TOWN} --layout start.csv --simulations 200 --out out"
    ));
    let simulate = |file: &str| dir.json(&format!("simulate {TOWN} --layout {file}"));
    let (before, after) = (simulate("start.csv"), simulate("out/layout.csv"));
    assert_eq!(result["metrics"], after["metrics"]);
    let gain = result["refinement"]["difference"]["lost_hours"]["mean"]
        .as_f64()
        .unwrap();
    assert!(
        gain < 0.0
            && (gain - (mean(&after, "lost_hours") - mean(&before, "lost_hours"))).abs() < 1e-9
    );
    assert!(result["refinement"]["simulations"].as_u64() <= Some(200));
}

#[test]
fn a_gain_that_is_only_chance_nearly_always_keeps_the_start() {
    let dir = mirrored();
    let results = (1..=20).map(|seed| {
        dir.json(&format!(
            "refine {MIRRORED} --layout east.csv --simulations 150 --seed {seed}"
        ))
    });
    let kept: Vec<_> = results
        .filter(|result| result["refinement"]["improved"] == false)
        .collect();
    assert!(kept.len() >= 17, "{} of 20", kept.len());
    assert!(kept.iter().all(|result| terminals_at(result, "east") == 1));
    assert!(kept.iter().any(|result| {
        result["refinement"]["sentence"]
            .as_str()
            .unwrap()
            .contains("within noise")
    }));
}

#[test]
fn a_model_that_falls_short_of_the_budget_is_no_start() {
    let dir = town();
    dir.write(
        "sites.csv",
        "id,x,y,max_terminals\na,200,100,1\nb,1600,700,1\nc,3100,300,1\nd,5200,2100,1\n",
    );
    let result = dir.json(&format!(
        "refine {TOWN} --terminals 3 --stations 1 --simulations 60"
    ));
    assert_eq!(result["start"]["name"], "demand");
    assert_eq!(total_terminals(&result), 3);
}

#[test]
fn equal_service_at_a_cheaper_site_is_a_gain() {
    let dir = mirrored();
    dir.write(
        "sites.csv",
        "id,x,y,cost\neast,1000,0,900000\nwest,-1000,0,0\n",
    );
    let result = dir.json(&format!("refine {MIRRORED} --layout east.csv --far-km 30"));
    assert!(result["refinement"]["improved"] == true && terminals_at(&result, "west") == 1);
}
