//! A real year: the week, seasons, tariffs, losses, outages, drivers' own time and monthly peaks.

use serde_json::Value;

use crate::common::{Workdir, real_data};
use crate::town::{TOWN, mean, town};

fn built() -> Workdir {
    let dir = town();
    dir.write("layout.csv", "site,terminals\na,3\nc,3\n");
    dir
}

fn simulated(dir: &Workdir, flags: &str) -> Value {
    dir.json(&format!("simulate {TOWN} --layout layout.csv {flags}"))
}

fn days(result: &Value) -> &[Value] {
    result["days"].as_array().unwrap()
}

#[track_caller]
pub fn assert_near(found: f64, wanted: f64, share: f64) {
    assert!(
        (found - wanted).abs() <= share * wanted.abs(),
        "{found} against {wanted}"
    );
}

#[test]
fn a_year_of_seasons_is_the_weighted_sum_of_each_alone() {
    let dir = built();
    dir.write("seasons.csv", "season,months,demand_factor,consumption_factor,aux_kw\ncold,12-2,1.2,1.25,1\nrest,Mar-Nov,,,\n");
    dir.write(
        "tariff.csv",
        "hour,price,months\n0,0.4,\"12,1,2\"\n0,0.1,3-11\n",
    );
    dir.write("dear.csv", "hour,price\n0,0.4\n")
        .write("cheap.csv", "hour,price\n0,0.1\n");
    let fixed = "--longest-hail-km 8";
    let year = simulated(
        &dir,
        &format!("{fixed} --seasons seasons.csv --tariff tariff.csv --events events.csv"),
    );
    let cold = simulated(
        &dir,
        &format!(
            "{fixed} --daily-trips 540 --consumption-factor 1.25 --aux-kw 1 --tariff dear.csv"
        ),
    );
    let rest = simulated(&dir, &format!("{fixed} --tariff cheap.csv"));
    for metric in [
        "yearly_cost",
        "charging_cost",
        "kwh_used",
        "lost_to_charging",
    ] {
        assert_near(
            mean(&year, metric),
            (90.0 * mean(&cold, metric) + 275.0 * mean(&rest, metric)) / 365.0,
            1e-6,
        );
        assert_near(mean(&days(&year)[0], metric), mean(&cold, metric), 1e-6);
    }
    assert_eq!(days(&year)[0]["season"], "cold");
    assert!(rest.get("days").is_none());
    assert!(
        dir.read("events.csv")
            .lines()
            .any(|line| line.ends_with(",rest"))
    );
}

#[test]
fn energy_goes_with_the_km_the_hours_on_shift_and_the_losses() {
    let dir = built();
    dir.write("tariff.csv", "hour,price\n0,0.2\n");
    for dispatcher in ["rules", "planner"] {
        let flags = "--vehicle saloon --charge-kw 50 --daily-km 200 --aux-kw 1.5 --charge-efficiency 0.9 --tariff tariff.csv";
        let result = simulated(
            &dir,
            &format!("{flags} --dispatcher {dispatcher} --events events.csv"),
        );
        let figure = |metric| mean(&result, metric);
        assert_near(figure("km"), 24.0 * 200.0, 0.03);
        assert_near(
            figure("kwh_used"),
            0.165 * figure("km") + 1.5 * figure("shift_hours"),
            0.005,
        );
        assert_near(figure("kwh_grid"), figure("kwh_charged") / 0.9, 1e-9);
        assert_near(figure("electricity_cost"), 0.2 * figure("kwh_grid"), 1e-9);
        assert_eq!(figure("stranded"), 0.0);
    }
}

#[test]
fn shifts_and_prices_go_by_the_day_of_the_week() {
    let dir = built();
    dir.write(
        "shifts.csv",
        "start,hours,taxis,days\n06:00,10,24,Mon-Fri\n20:00,8,12,Sat\n",
    );
    dir.write(
        "tariff.csv",
        "hour,price,days\n0,0.3,weekdays\n0,0.1,\"Sat, Sun\"\n",
    );
    let result = simulated(
        &dir,
        "--shifts shifts.csv --tariff tariff.csv --events events.csv",
    );
    let hours = Vec::from_iter(days(&result).iter().map(|day| mean(day, "shift_hours")));
    assert_eq!(hours, [240.0, 240.0, 240.0, 240.0, 240.0, 48.0, 48.0]);
    assert_near(mean(&result, "shift_hours"), 1296.0 / 7.0, 1e-9);
    for (day, price) in [(2, 0.3), (6, 0.1)] {
        let day = &days(&result)[day];
        assert_near(
            mean(day, "electricity_cost"),
            price * mean(day, "kwh_grid"),
            1e-9,
        );
    }
    let plain = simulated(&dir, "--shifts shifts.csv --week off");
    assert!(plain.get("days").is_none());
    assert_near(mean(&plain, "shift_hours"), 1296.0 / 7.0, 0.03);
}

/// One taxi ends its shift at home, 6 km from the station, and tops up there.
#[test]
fn a_drivers_own_time_is_the_detour_and_the_charge_or_the_journeys_to_a_car_left_on_ac() {
    let dir = Workdir::new();
    dir.write("zones.csv", "id,x,y\nhome,0,0\n")
        .write("sites.csv", "id,x,y\ns,6000,0\n");
    dir.write("layout.csv", "site,terminals\ns,1\n")
        .write("shifts.csv", "start,hours,taxis\n06:00,8,1\n");
    let run = |flags: &str| {
        dir.json(&format!("simulate --zones zones.csv --sites sites.csv --layout layout.csv --shifts shifts.csv \
            --detour 1 --speed-kmh 60 --range-km 300 --shift-top-up 1 --daily-trips 0.001 --daily-km 100 --replications 2 {flags}"))
    };
    let (fast, slow) = (run("--charge-kw 50"), run("--charge-kw 7"));
    assert_near(
        mean(&fast, "off_shift_hours"),
        0.2 + mean(&fast, "kwh_charged") / 50.0,
        0.01,
    );
    assert_near(mean(&slow, "off_shift_hours"), 0.2 + 0.2, 0.01);
    assert_eq!(mean(&fast, "lost_hours"), 0.0);
    let unpriced = mean(&run("--charge-kw 50 --off-shift-value 0"), "yearly_cost");
    assert_near(
        mean(&fast, "yearly_cost") - unpriced,
        10.0 * 365.0 * mean(&fast, "off_shift_hours"),
        1e-6,
    );
}

#[test]
fn nobody_queues_after_a_shift_beside_a_free_terminal_that_the_car_could_be_left_on() {
    let dir = built();
    dir.write("shifts.csv", "start,hours,taxis\n06:00,10,24\n");
    dir.write("layout.csv", "site,terminals,charge_kw\na,24,11\na,1,50\n");
    let result = simulated(
        &dir,
        "--vehicle saloon --shifts shifts.csv --depot a --shift-top-up 0.9",
    );
    assert!(
        mean(&result, "charges") > 5.0 && mean(&result, "queue_hours") < 0.1,
        "{}",
        result["metrics"]
    );
}

#[test]
fn charging_is_blamed_only_for_what_a_fleet_that_never_charges_would_have_served() {
    let dir = built();
    dir.write("layout.csv", "site,terminals\ne,2\n");
    let own = simulated(&dir, "--warmup-hours 24 --replications 30");
    let endless = simulated(
        &dir,
        "--warmup-hours 24 --replications 30 --range-km 5000 --charge-below 0 --longest-hail-km 8",
    );
    let (more, lost) = (
        mean(&endless, "served") - mean(&own, "served"),
        mean(&own, "lost_to_charging"),
    );
    assert!(
        lost > 2.0 && (more - lost).abs() < 2.0,
        "{more} against {lost}"
    );
    let anyway = mean(&own, "requests") - mean(&own, "served") - lost;
    assert_near(
        mean(&own, "yearly_cost") - mean(&own, "charging_cost"),
        3650.0 * anyway,
        1e-6,
    );
}

/// The truth is the mean of the highest quarters of an hour in runs of 30 days.
#[test]
fn the_demand_charge_is_that_of_a_month_however_many_days_are_simulated() {
    let dir = Workdir::new();
    dir.write("zones.csv", "id,x,y\nz1,0,0\nz2,0,3000\n")
        .write("sites.csv", "id,x,y\nrank,0,1500\n");
    dir.write("layout.csv", "site,terminals\nrank,6\n");
    let run = |flags: &str| {
        dir.json(&format!("simulate --zones zones.csv --sites sites.csv --layout layout.csv --taxis 8 --daily-trips 120 \
            --demand-charge 10 --terminal-cost 0 --hour-value 0 --trip-value 0 {flags}"))
    };
    let truth = 120.0 * mean(&run("--days 30 --replications 200"), "peak_kw");
    for (days, replications) in [(1, 400), (7, 200), (90, 40)] {
        assert_near(
            mean(
                &run(&format!("--days {days} --replications {replications}")),
                "yearly_cost",
            ),
            truth,
            0.06,
        );
    }
    assert!(120.0 * mean(&run("--days 1 --replications 200"), "peak_kw") < 0.85 * truth);
}

#[test]
fn outages_make_queues_and_make_one_large_station_dear() {
    let dir = built();
    let [whole, broken] = ["1", "0.7"]
        .map(|share| simulated(&dir, &format!("--availability {share} --events events.csv")));
    assert!(mean(&broken, "queue_hours") > 2.0 * mean(&whole, "queue_hours"));
    let added = |layout: &str| {
        dir.write("layout.csv", format!("site,terminals\n{layout}"));
        mean(&simulated(&dir, "--site-outage-days 10"), "yearly_cost")
            - mean(&simulated(&dir, ""), "yearly_cost")
    };
    let (one, two) = (added("b,12\n"), added("a,6\nb,6\n"));
    // With its only site out, the fleet loses most of a day's 450 trips, and can lose no more than two days' work.
    assert!(
        one > 10.0 * 225.0 * 10.0 && one < 10.0 * 2.0 * (4500.0 + 24.0 * 24.0 * 20.0),
        "{one}"
    );
    assert!(two.abs() < one / 10.0, "{two} against {one}");
}

#[test]
fn a_plan_for_a_cold_year_builds_more_and_costs_less_in_it_than_one_for_an_ideal_day() {
    let dir = town();
    let town = "--sites sites.csv --zones zones.csv --taxis 24 --daily-trips 450 --vehicle compact --charge-kw 50";
    let [ideal, cold] = ["ideal", "cold"].map(|conditions| {
        let said = dir.ok(&format!("plan {town} --conditions {conditions} --no-stress --simulations 100 --out {conditions}")).prose();
        assert_eq!(said.contains("Left out: winter, broken terminals"), conditions == "ideal");
        assert_eq!(said.contains("The worst kind of day is one in winter"), conditions == "cold");
        dir.json(&format!("simulate {town} --conditions cold --layout {conditions}/layout.csv --seed 9 --replications 40"))
    });
    assert!(cold["cost"].as_f64() > ideal["cost"].as_f64());
    assert!(mean(&cold, "yearly_cost") < mean(&ideal, "yearly_cost"));
}

#[test]
fn taxis_leave_a_far_depot_however_thin_the_demand() {
    let dir = Workdir::new();
    dir.write(
        "zones.csv",
        "id,x,y,weight\nz1,0,0,1\nz2,0,800,1\nz3,800,0,1\nyard,0,-14000,0\n",
    );
    dir.write("sites.csv", "id,x,y\nrank,0,0\n")
        .write("layout.csv", "site,terminals\nrank,4\n");
    dir.write("shifts.csv", "start,hours,taxis\n04:00,14,4\n16:00,14,4\n");
    for trips in [2, 48] {
        let result = dir.json(&format!(
            "simulate --zones zones.csv --sites sites.csv --layout layout.csv --shifts shifts.csv \
            --depot yard --vehicle saloon --hail-reach-min 6 --daily-trips {trips}"
        ));
        assert!(
            mean(&result, "served_share") > 0.97,
            "{trips}: {}",
            mean(&result, "served_share")
        );
    }
}

#[test]
fn bad_input_names_its_remedy() {
    let dir = built();
    let line = |flags: &str| format!("simulate {TOWN} --layout layout.csv {flags}");
    for (flag, text, words) in [
        (
            "seasons",
            "season,months\na,1-6\nb,6-12\n",
            &["line 3", "June", "one season only"][..],
        ),
        (
            "seasons",
            "season,months\na,1-10\n",
            &["November, December", "rest of the year"],
        ),
        (
            "seasons",
            "season,months\na,02-Dec\n",
            &["02-Dec", "Dec-Feb"],
        ),
        (
            "seasons",
            "season,months,demand_factor\na,1-12,120\n",
            &["demand_factor", "1.2"],
        ),
        (
            "shifts",
            "start,hours,taxis,days\n6,8,24,1-5\n",
            &["line 2", "Mon-Fri"],
        ),
        (
            "tariff",
            "hour,price,days\n0,0.2,Mon-Sat\n",
            &["Sun", "add rows"],
        ),
        (
            "chargers",
            "charger,kw,cost,efficiency\na,22,1,92\n",
            &["efficiency", "0.92"],
        ),
    ] {
        dir.write("bad.csv", text)
            .fails(&line(&format!("--{flag} bad.csv")), 2, words);
    }
    dir.fails(&line("--availability 95"), 2, &["0.95 for 95%"]);
    assert!(
        dir.ok(&line("--daily-km 20"))
            .stderr
            .contains("no cruising at all")
    );
    assert!(
        dir.ok(&line("--daily-km 2000"))
            .stderr
            .contains("short of --daily-km 2000")
    );
}

/// The means of each day of the week were counted with pandas.
#[test]
#[ignore = "needs ../shared/data"]
fn each_weekday_of_a_real_month_has_its_recorded_requests() {
    let dir = Workdir::new();
    assert!(real_data("as-published/nyc_green_2023-01.parquet").exists());
    let inputs = "--trips DATA/as-published/nyc_green_2023-01.parquet --zones DATA/as-published/nyc_taxi_zones.geojson --vehicle saloon --charge-kw 150";
    dir.ok(&format!(
        "solve {inputs} --model p-median --terminals 20 --out out"
    ));
    let result = dir.json(&format!("simulate {inputs} --layout out/layout.csv"));
    for (day, recorded) in days(&result)
        .iter()
        .zip([1977.0, 2231.0, 2446.0, 2531.0, 2476.0, 2100.0, 1649.0])
    {
        assert_near(mean(day, "requests"), recorded, 0.03);
    }
    assert_eq!(days(&result).len(), 7);
}
