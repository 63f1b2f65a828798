//! What a plan says of itself: its headline, its baselines and its stress cases.

use serde_json::Value;

use crate::common::Workdir;
use crate::town::{PLAIN_TOWN, TOWN, mean, terminals_at, town};

fn named<'a>(list: &'a Value, name: &str) -> &'a Value {
    list.as_array()
        .unwrap()
        .iter()
        .find(|own| own["name"] == name)
        .unwrap()
}

fn results(dir: &Workdir) -> Value {
    serde_json::from_str(&dir.read("out/results.json")).unwrap()
}

#[test]
fn the_headline_says_build_only_where_a_planner_could() {
    let dir = town();
    let headline = |flags: &str| {
        let text = dir
            .ok(&format!("plan {TOWN} --no-stress --simulations 16 {flags}"))
            .stdout;
        text.split("\n\n").next().unwrap().replace('\n', " ")
    };
    assert!(headline("--vehicle saloon").starts_with("Build the planned layout"));
    for (flags, reason) in [
        ("", "default car of 2012"),
        (
            "--vehicle saloon --daily-trips 6000",
            "of the requests are served",
        ),
    ] {
        let headline = headline(flags);
        assert!(
            headline.contains(reason) && !headline.contains("Build"),
            "{headline}"
        );
    }
    dir.write("sites.csv", "id,x,y,existing\na,200,100,1\nb,1600,700,0\n");
    assert!(headline("--budget 0").contains("buys nothing"));
}

#[test]
fn requests_out_of_range_are_named_as_what_binds_and_a_station_for_them_is_found() {
    let dir = Workdir::new();
    dir.write(
        "zones.csv",
        "id,x,y,weight\na,0,0,2\nb,2000,0,2\nc,70000,0,1\nd,72000,0,1\n",
    )
    .write("sites.csv", "id,x,y\nwest,1000,0\neast,71000,0\n");
    let line = "plan --zones zones.csv --sites sites.csv --taxis 12 --no-stress";
    let text = dir.ok(&format!("{line} --budget 20000")).prose();
    assert!(
        text.contains("Range is what binds") && text.contains("More would pay"),
        "{text}"
    );
    assert!(terminals_at(&dir.json(line), "east") > 0);
}

#[test]
fn the_pooled_baseline_is_the_best_p_median_and_each_baseline_is_written() {
    let dir = town();
    let inputs = format!("{PLAIN_TOWN} --terminal-cost 60000 --site-cost 40000");
    dir.ok(&format!("plan {inputs} --no-stress --out out"));
    let cost = |file: &str| {
        let result = dir.json(&format!(
            "simulate {inputs} --layout {file} --seed 77 --replications 300"
        ));
        mean(&result, "yearly_cost")
    };
    let plan = results(&dir);
    let (pooled, margin) = (
        cost("out/pooled.csv"),
        plan["recommendation"]["margin"].as_f64().unwrap(),
    );
    for (terminals, stations) in
        (2..=5).flat_map(|count| (1..=count.min(3)).map(move |stations| (count, stations)))
    {
        dir.ok(&format!("solve {inputs} --model p-median --terminals {terminals} --stations {stations} --out grid"));
        assert!(
            pooled <= cost("grid/layout.csv") + margin,
            "{terminals} at {stations}"
        );
    }
    for name in ["p-median", "demand", "pooled"] {
        let again = dir.json(&format!("simulate {inputs} --layout out/{name}.csv"));
        assert_eq!(again["layout"], named(&plan["baselines"], name)["layout"]);
    }
}

#[test]
fn the_headline_the_table_and_the_json_give_one_saving() {
    let dir = town();
    let text = dir
        .ok(&format!(
            "plan {PLAIN_TOWN} --budget 60000 --site-cost 5000 --no-stress --out out"
        ))
        .prose();
    let plan = results(&dir);
    let advice = &plan["recommendation"];
    let rival = named(&plan["baselines"], advice["rival"].as_str().unwrap());
    assert_eq!(rival["yearly_saving"], advice["yearly_saving"]);
    let amount = text
        .split("it costs ")
        .nth(1)
        .unwrap()
        .split(" a year")
        .next()
        .unwrap();
    let report = dir.read("out/report.html");
    assert!(
        text.matches(amount).count() >= 2 && report.matches(amount).count() >= 2,
        "{amount}: {text}"
    );
    let first_page = report.split("</header>").next().unwrap();
    assert!(
        !text.contains("proven") && !first_page.contains("proven") && report.contains("proven")
    );
}

#[test]
fn a_layout_of_the_users_keeps_its_name_and_is_never_recommended_against_a_limit() {
    let dir = town();
    dir.write(
        "sites.csv",
        "id,x,y,max_terminals\na,200,100,0\ne,9000,9000,\n",
    )
    .write("existing.csv", "site,terminals\na,3\n");
    let text = dir
        .ok(&format!(
            "plan {TOWN} --no-stress --layout existing.csv --out out"
        ))
        .prose();
    assert!(
        text.contains("existing (over max_terminals)") && !text.contains("build nothing"),
        "{text}"
    );
    assert_eq!(terminals_at(&results(&dir), "a"), 0);
    let compared = dir.json(&format!(
        "compare {TOWN} --terminals 3 --no-stress --layout existing.csv"
    ));
    assert_eq!(terminals_at(&compared["recommendation"], "a"), 0);
}

#[test]
fn a_stress_shows_what_it_does_to_the_plan_against_a_normal_day() {
    let dir = town();
    let inputs = format!("{PLAIN_TOWN} --replications 20");
    let text = dir.ok(&format!("plan {inputs} --out out")).prose();
    let plan = results(&dir);
    let winter = named(&plan["recommendation"]["stress"], "winter");
    let cold = dir.json(&format!(
        "simulate {inputs} --layout out/layout.csv --consumption-factor 1.5"
    ));
    let rise = mean(&cold, "yearly_cost") / mean(&plan, "yearly_cost") - 1.0;
    assert!(
        (winter["against_a_normal_day"]["extra_share"]
            .as_f64()
            .unwrap()
            - rise)
            .abs()
            < 0.02
    );
    let told = format!(
        "{:.0}% more in winter",
        winter["against_a_normal_day"]["extra_share"]
            .as_f64()
            .unwrap()
            * 100.0
    );
    assert!(
        rise > 0.1 && text.contains(&told) && dir.read("out/report.html").contains(&told),
        "{text}"
    );
}

#[test]
fn a_short_outage_is_not_held_against_a_whole_years_margin() {
    // Without its busiest station the cheap layout queues for a few days, and the dear one does not.
    let dir = town();
    dir.write("cheap.csv", "site,terminals\na,3\nc,1\n")
        .write("dear.csv", "site,terminals\na,3\nb,3\nc,3\n");
    let result = dir.json(&format!("compare {PLAIN_TOWN} --terminals 1 --stations 1 --layout cheap.csv --layout dear.csv --terminal-cost 30000"));
    let cost = |name: &str| {
        mean(
            named(&named(&result["stress"], "station_lost")["layouts"], name),
            "yearly_cost",
        )
    };
    let advice = &result["recommendation"];
    assert!(
        advice["name"] == "cheap"
            && cost("cheap") > cost("dear") + 10.0 * advice["margin"].as_f64().unwrap()
    );
    let lost = named(&advice["stress"], "station_lost");
    assert!(
        lost["holds"] == true && lost["finding"] == "stands",
        "{lost}"
    );
}
