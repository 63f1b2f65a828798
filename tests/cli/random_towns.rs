//! What must hold of a plan in any town, on seeded random ones with every kind of limit.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::Value;

use crate::common::Workdir;
use crate::town::mean;

const TOWNS: u64 = 8;
const SITES: usize = 6;
const CHARGERS: [&str; 3] = ["post,11,6000,AC", "fast,50,30000,DC", "rapid,120,55000,DC"];

struct Site {
    row: String,
    existing: u64,
    most: Option<u64>,
    most_kw: Option<f64>,
}

struct Town {
    dir: Workdir,
    sites: Vec<Site>,
    inputs: String,
    budget: Option<f64>,
    most_wait: Option<f64>,
}

impl Town {
    fn new(seed: u64) -> Self {
        let (dir, random) = (Workdir::new(), &mut Pcg64Mcg::seed_from_u64(seed));
        let place = |random: &mut Pcg64Mcg| {
            format!(
                "{},{}",
                random.random_range(0..9000),
                random.random_range(0..7000)
            )
        };
        let zones = (0..8)
            .map(|zone| format!("z{zone},{},{}\n", place(random), random.random_range(1..10)));
        dir.write(
            "zones.csv",
            format!("id,x,y,weight\n{}", String::from_iter(zones)),
        );
        let site = |site: usize| {
            let existing = u64::from(site == 0 && random.random_bool(0.5));
            let most = random
                .random_bool(0.4)
                .then(|| existing + random.random_range(0..4));
            let most_kw = random
                .random_bool(0.3)
                .then(|| f64::from(random.random_range(130..300)));
            let cell = |value: Option<f64>| value.map_or(String::new(), |value| value.to_string());
            let row = format!(
                "s{site},{},{existing},11,{},{},{}\n",
                place(random),
                cell(most.map(|most| most as f64)),
                cell(most_kw),
                random.random_range(0..30_000)
            );
            Site {
                row,
                existing,
                most,
                most_kw,
            }
        };
        let sites = Vec::from_iter((0..SITES).map(site));
        let (old, new) = (random.random_range(0..5), random.random_range(8..24));
        let mut cars = format!(
            "vehicle,usable_kwh,kwh_per_100km,ac_max_kw,dc_max_kw,count\nnew,40,18,11,100,{new}\n"
        );
        cars.extend((old > 1).then(|| format!("old,28,17,11,0,{old}\n")));
        dir.write("cars.csv", cars);
        let mut inputs = "--zones zones.csv --sites sites.csv --vehicles cars.csv --chargers chargers.csv --xy-unit m".to_owned();
        if random.random_bool(0.6) {
            dir.write(
                "shifts.csv",
                format!(
                    "start,hours,taxis\n06:00,10,{}\n16:00,10,{}\n",
                    new / 2,
                    new / 2
                ),
            );
            inputs += " --shifts shifts.csv";
        }
        Self {
            dir,
            sites,
            inputs,
            budget: (seed % 4 == 2 || random.random_bool(0.3))
                .then(|| f64::from(random.random_range(90_000..160_000))),
            most_wait: random
                .random_bool(0.4)
                .then(|| f64::from(random.random_range(8..25))),
        }
    }

    fn offer(&self, sites: usize, chargers: usize) {
        let rows = self.sites[..sites].iter().map(|site| site.row.as_str());
        self.dir.write(
            "sites.csv",
            format!(
                "id,x,y,existing,existing_kw,max_terminals,max_kw,cost\n{}",
                String::from_iter(rows)
            ),
        );
        self.dir.write(
            "chargers.csv",
            format!(
                "charger,kw,cost,current\n{}\n",
                CHARGERS[..chargers].join("\n")
            ),
        );
    }

    /// Checks the limits, and that `simulate` reads the layout back to the same figures.
    fn plan(&self, budget: Option<f64>, flags: &str, out: &str) -> Value {
        let limits = [("budget", budget), ("max-wait-min", self.most_wait)];
        let limits = limits
            .iter()
            .filter_map(|(flag, limit)| Some(format!(" --{flag} {}", (*limit)?)));
        let line = format!(
            "plan {}{} {flags} --no-stress --out {out}",
            self.inputs,
            String::from_iter(limits)
        );
        let plan = self.dir.json(&line);
        let groups = plan["layout"].as_array().unwrap();
        for (position, site) in self.sites.iter().enumerate() {
            let id = format!("s{position}");
            let here = groups.iter().filter(|group| group["site"] == id);
            let kw = |group: &Value| {
                group["terminals"].as_f64().unwrap() * group["charge_kw"].as_f64().unwrap()
            };
            assert!(
                (site.existing..=site.most.unwrap_or(u64::MAX)).contains(
                    &here
                        .clone()
                        .map(|group| group["terminals"].as_u64().unwrap())
                        .sum()
                ),
                "{line}"
            );
            assert!(
                here.map(kw).sum::<f64>() <= site.most_kw.unwrap_or(f64::MAX),
                "{line}"
            );
        }
        assert!(
            plan["cost"].as_f64().unwrap() <= budget.unwrap_or(f64::MAX),
            "{line}"
        );
        assert!(
            plan["terminal_wait_min"].as_f64().unwrap() <= self.most_wait.unwrap_or(f64::MAX),
            "{line}"
        );
        let again = self.dir.json(&format!(
            "simulate {} --layout {out}/layout.csv",
            self.inputs
        ));
        assert_eq!(
            (&again["metrics"], &again["cost"]),
            (&plan["metrics"], &plan["cost"]),
            "{line}"
        );
        plan
    }
}

#[test]
fn a_plan_keeps_its_limits_and_more_choice_never_makes_it_clearly_worse() {
    for seed in 0..TOWNS {
        let town = Town::new(seed);
        let (sites, chargers) = (
            SITES - usize::from(seed % 4 == 1),
            3 - usize::from(seed % 4 == 0),
        );
        town.offer(sites, chargers);
        let narrow = town.plan(town.budget, "", "narrow");
        // In turn: another charger, another site, a larger budget, and the planner's own layout.
        town.offer(SITES, 3);
        let budget = town
            .budget
            .map(|budget| if seed % 4 == 2 { 1.5 * budget } else { budget });
        let own = if seed % 4 == 3 {
            "--layout narrow/pooled.csv"
        } else {
            ""
        };
        let wide = town.plan(budget, own, "wide");

        let [narrow_cost, wide_cost] = ["narrow", "wide"].map(|out| {
            let line = format!(
                "simulate {} --layout {out}/layout.csv --seed 99 --replications 1000",
                town.inputs
            );
            town.dir.json(&line)
        });
        let noise = narrow_cost["metrics"]["yearly_cost"]["ci95"]
            .as_f64()
            .unwrap();
        let worse = mean(&wide_cost, "yearly_cost") - mean(&narrow_cost, "yearly_cost");
        let margin = narrow["recommendation"]["margin"].as_f64().unwrap();
        assert!(
            worse <= margin + noise,
            "town {seed}: {worse} worse, {} against {}",
            wide["layout"],
            narrow["layout"]
        );
    }
}
