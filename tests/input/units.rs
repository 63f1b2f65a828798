//! Units, totals and unused columns in the small tables, against the same tables in plain figures.

use serde_json::Value;

use crate::common::Workdir;

const PLAIN: [(&str, &str); 5] = [
    (
        "sites",
        "id,x,y,cost,max_kw\na,1000,1000,4000,1200\nb,4000,1000,12500,300\n",
    ),
    (
        "chargers",
        "charger,kw,cost\nrapid,150,80000\nfast,50,35000\n",
    ),
    (
        "vehicles",
        "vehicle,usable_kwh,kwh_per_100km,count\nsmall,12,18,4\nlarge,20,20,4\n",
    ),
    ("shifts", "start,hours,taxis\n06:00,8,5\n14:00,7.5,3\n"),
    ("tariff", "hour,price\n0,0.125\n7,0.25\n"),
];

fn town() -> Workdir {
    let dir = Workdir::new();
    PLAIN
        .iter()
        .for_each(|(name, text)| _ = dir.write(&format!("{name}.csv"), text));
    dir.write("zones.csv", "id,x,y\nn,1000,5000\ns,3000,0\n")
        .write(
            "layout.csv",
            "site,terminals,charger\na,1,rapid\nb,3,rapid\n",
        );
    dir
}

/// The price, the yearly cost and the warnings.
fn simulated(dir: &Workdir) -> ([Value; 2], String) {
    let flags = String::from_iter(PLAIN.map(|(name, _)| format!(" --{name} {name}.csv")));
    let ran = dir.ok(&format!(
        "simulate --zones zones.csv --layout layout.csv --replications 2 --json{flags}"
    ));
    let result: Value = serde_json::from_str(&ran.stdout).unwrap();
    (
        [
            result["cost"].clone(),
            result["metrics"]["yearly_cost"]["mean"].clone(),
        ],
        ran.stderr,
    )
}

#[test]
fn units_and_totals_change_nothing() {
    let (plain, _) = simulated(&town());
    for (name, text) in [
        (
            "sites",
            "id,x,y,cost,max_kw\na,1000,1000,\"$4,000\",1.2 MW\nb,4000,1000,$12.5k,300\nTotal,,,\"$16,500\",\n",
        ),
        (
            "sites",
            "id;x;y;Cost (k€);Grid (MW)\na;1000;1000;4;1,2\nb;4000;1000;12,5;0,3\n;;;16,5;1,5\n",
        ),
        (
            "sites",
            "id,x,y,cost,max_kw\n,km,km,EUR,kW\na,1,1,4000,1200\nb,4,1,12500,300\n",
        ),
        (
            "chargers",
            "charger,power,cost\nrapid,150 kW,£80000\nfast,50kW,\"£35,000\"\nTotal (2 kinds),200 kW,£115000\n",
        ),
        (
            "chargers",
            "no,charger,kw,cost\n,,[W],[EUR]\n1,rapid,150000,80000\n2,fast,50000,35000\n,Total:,,115000\n",
        ),
        (
            "vehicles",
            "vehicle,Battery (kWh),Consumption (Wh/km),count\nsmall,12,180,4\nlarge,20,200,4\nAll cars in total,,,8\n",
        ),
        (
            "shifts",
            "start,hours,taxis\nhh:mm,h,cars\n6 am,8 h,5\n2:00 P.M.,450 min,3\n",
        ),
        ("shifts", "from,to,taxis\n06:00,14:00,5\n14:00,21:30,3\n"),
        (
            "tariff",
            "from,to,price\n00:00,07:00,12.5p\n07:00,24:00,25p\n",
        ),
        (
            "tariff",
            "hour,Day-ahead price [EUR/MWh]\n00:00-07:00,125\n07:00-24:00,250\n",
        ),
        (
            "tariff",
            "date,hour,price_ct_kwh\n13.1.2024,0,10\n13.1.2024,7,20\n14.1.2024,0,15\n14.1.2024,7,30\n15.1.2024,0,12.5\n",
        ),
    ] {
        let dir = town();
        dir.write(&format!("{name}.csv"), text);
        let own = simulated(&dir).0;
        let ratio = |part: usize| own[part].as_f64().unwrap() / plain[part].as_f64().unwrap();
        assert!(
            (0..2).all(|part| (ratio(part) - 1.0).abs() < 1e-9),
            "{text}: {own:?}, not {plain:?}"
        );
    }
}

#[test]
fn a_unit_that_cannot_be_right_is_refused() {
    let dir = town();
    for (text, cell) in [
        ("charger,kw,cost\nrapid,150 kWh,1\n", "150 kWh"),
        ("charger,kw,cost\nrapid,150,$9000\nfast,50,€4000\n", "€4000"),
    ] {
        dir.write("chargers.csv", text)
            .fails("check --chargers chargers.csv", 2, &[cell, "unit"]);
    }
    dir.write(
        "tariff.csv",
        "from,price\n2024-01-15 00:00,0.1\n2024-01-15 00:00,0.2\n2024-01-15 12:00,0.1\n",
    );
    dir.fails("check --tariff tariff.csv", 2, &["line 3", "another price"]);
}

#[test]
fn a_charger_that_is_called_total_is_a_charger() {
    let dir = town();
    dir.write(
        "chargers.csv",
        "charger,kw,cost\nrapid,150,80000\nfast,50,35000\nTotal Energies HPC,175,90000\n",
    );
    assert_eq!(
        dir.json("check --chargers chargers.csv")["inputs"]["chargers"]["used"],
        3
    );
}

#[test]
fn a_column_that_could_change_the_answer_draws_a_warning_and_any_other_is_listed() {
    for (name, text) in PLAIN {
        let (telling, idle) = match name {
            "sites" => ("land_price", "postcode"),
            "vehicles" => ("min_soc", "seats"),
            _ => ("surcharge", "row"),
        };
        for header in [telling, idle] {
            let rows = text
                .lines()
                .enumerate()
                .map(|(at, row)| format!("{row},{}\n", if at == 0 { header } else { "12" }));
            let dir = Workdir::new();
            let ran = dir
                .write("own.csv", String::from_iter(rows))
                .ok(&format!("check --{name} own.csv"));
            assert!(
                ran.stdout.contains(&format!("not used  \"{header}\"")),
                "{}",
                ran.stdout
            );
            assert_eq!(
                ran.stderr.contains(header),
                header == telling,
                "{name}: {}",
                ran.stderr
            );
        }
    }
}

#[test]
fn a_price_in_pence_with_no_unit_draws_a_warning() {
    let dir = town();
    assert!(
        dir.write("tariff.csv", "hour,price\n0,14\n7,28\n")
            .ok("check --tariff tariff.csv")
            .stderr
            .contains("pence")
    );
    assert_eq!(
        dir.ok("check --tariff tariff.csv --hour-value 2000").stderr,
        ""
    );
}

#[test]
fn a_hint_never_proposes_the_opposite() {
    let dir = town();
    dir.write(
        "sites.csv",
        "id,x,y,min_kw,minterminals\na,1000,1000,50,2\n",
    )
    .write("own.toml", "min_wait_min = 2\n");
    for line in [
        "check --sites sites.csv",
        "check own.toml",
        "plan --min-wait-min 2",
        "check --sites sites.csv --column sites.min_kw=min_kw",
    ] {
        let said = dir.run(line).stderr;
        assert!(
            said.contains("min")
                && !said.contains("means max")
                && !said.contains("mean \"max")
                && !said.contains("--max"),
            "{line}: {said}"
        );
    }
}

#[test]
fn terminals_of_no_stated_power_are_told_the_power_that_they_get() {
    let dir = town();
    dir.write("sites.csv", "id,x,y,existing\na,1000,1000,2\n");
    assert!(
        dir.ok("check --sites sites.csv --chargers chargers.csv")
            .stderr
            .contains("\"rapid\" of 150 kW")
    );
}

#[test]
fn a_file_flag_that_is_given_twice_says_which_is_dropped() {
    let said = town()
        .ok("check --zones sites.csv --zones=zones.csv --sites sites.csv --sites sites.csv")
        .stderr;
    assert!(
        said.contains("--zones is given more than once")
            && said.contains("sites.csv is not used")
            && !said.contains("--sites"),
        "{said}"
    );
}

#[test]
fn a_tariff_may_have_a_column_of_units_or_the_ends_of_its_hours() {
    let (plain, _) = simulated(&town());
    let hours = (1..=24).map(|end| format!("{end},{}\n", if end <= 7 { 0.125 } else { 0.25 }));
    for text in [
        "hour,price,unit\n0,125,EUR/MWh\n7,250,EUR/MWh\n".to_owned(),
        format!("hour,price\n{}", String::from_iter(hours)),
    ] {
        let dir = town();
        dir.write("tariff.csv", &text);
        assert_eq!(simulated(&dir).0, plain, "{text}");
    }
}
