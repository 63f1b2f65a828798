//! A plan as text and JSON. The report shows the same tables.

use serde_json::{Value, json};

use super::figures::{self, figure, money, period, roughly, row, wrapped};
use super::recommendation::Advice;
use super::table::aligned;
use super::{FORMAT, assumptions, check, fleet, layout, simulation};
use crate::evaluate::metrics::{CHARGES, LOST_HOURS, SERVED_SHARE, YEARLY_COST};
use crate::evaluate::plan::{EXISTING, Plan, Reason, wait_min};
use crate::evaluate::score::Score;
use crate::evaluate::stations::StationScore;
use crate::evaluate::statistics::Estimate;
use crate::evaluate::stress::Stress;
use crate::siting::Status;
use crate::study::words::number;

const UNUSED: &str = "No taxi ever charged at a station, so the fleet may need none: a plan always has at least one terminal.";
const CUT_SHORT: &str =
    "The search was cut short, so this is the best that it had found, and another run may differ.";

const MOST_LETTERS: usize = 26;

/// A table under its heading, with a note on how to read it.
pub(crate) struct Section {
    pub id: &'static str,
    pub title: &'static str,
    pub note: String,
    pub rows: Vec<Vec<String>>,
    /// How many of the first columns are text.
    pub text_columns: usize,
    /// The site of each row, where the rows are sites.
    pub sites: Vec<usize>,
}

/// What to build, and what that rests on.
pub(crate) fn headline(advice: &Advice, plan: &Plan) -> Vec<String> {
    let (mut lines, currency) = (advice.headline(), advice.currency());
    let remedy = match plan.least_budget {
        Some(least) => format!("The least budget found to sustain the fleet is {}.", currency.amount(least)),
        None => "No layout was found that sustains the fleet: add sites, raise their max_terminals or max_kw, or offer a faster kind of terminal.".to_owned(),
    };
    lines.splice(
        1..1,
        advice
            .comparison
            .contest
            .recommended()
            .is_overloaded()
            .then_some(remedy),
    );
    lines.splice(
        1..1,
        (advice.comparison.contest.recommended().mean(&CHARGES) == 0.0).then(|| UNUSED.to_owned()),
    );
    let ((least, most), best) = (
        plan.spends_as_good(),
        advice.comparison.contest.recommended(),
    );
    lines.extend(match plan.beyond_the_limits() {
        Some(better) => Some(format!(
            "More would pay: a layout for {} would cost {} a year less, its building included.",
            currency.amount(better.cost),
            money(better.minus(best, &YEARLY_COST), currency)
        )),
        None => (least < most && !best.is_overloaded()).then(|| {
            format!(
                "The spend is less sure. Layouts that cost from {} to {} to build could not be told from it in a few replications, though some may cost more a year.",
                currency.amount(least),
                currency.amount(most)
            )
        }),
    });
    lines.extend(advice.shortage());
    lines.extend(plan.was_cut_short.then(|| CUT_SHORT.to_owned()));
    lines
}

/// What the model proved, and how its prediction compares with the simulation.
pub(crate) fn proof(advice: &Advice, plan: &Plan) -> String {
    let (proof, best) = (&plan.proof, advice.comparison.contest.recommended());
    let amount = |amount: f64| roughly(amount, advice.currency());
    let claim = match proof.status {
        Status::Optimal => "is proven optimal".to_owned(),
        _ => format!(
            "is proven within {:.2}% of the best possible",
            (proof.gap * 1e4).ceil() / 100.0
        ),
    };
    format!(
        "In the cost model, the best layout costs {} a year in what a layout can change, and {claim}. That gap is the model's, not the simulator's. The model prices the recommended layout at {} and expects it to lose {} hours a day, where the simulator gives {}.",
        amount(proof.objective),
        amount(proof.own_objective),
        number(proof.own_lost_hours, 1),
        figure(
            best.estimate(&LOST_HOURS).scaled(1.0 / best.setup.days()),
            LOST_HOURS.style
        ),
    )
}

/// What the proof rests on.
pub(crate) fn method(advice: &Advice, plan: &Plan) -> String {
    let [objective, bound] =
        [plan.proof.objective, plan.proof.bound].map(|amount| advice.currency().amount(amount));
    wrapped(&format!(
        "Cost model: objective {objective}, bound {bound}, proven by {}.",
        plan.proof.method
    ))
}

pub(crate) fn sections(advice: &Advice, plan: &Plan) -> Vec<Section> {
    let mut sections = vec![
        sites(advice, plan),
        baselines(advice, plan),
        frontier(advice, plan),
    ];
    sections.retain(|section| section.rows.len() > 1);
    sections
}

fn sites(advice: &Advice, plan: &Plan) -> Section {
    let (region, best) = (advice.region, advice.comparison.contest.recommended());
    let name = |site: usize| {
        region.sites[site]
            .name
            .clone()
            .unwrap_or_else(|| region.sites[site].id.clone())
    };
    let thousands = |amount: f64| number((amount / 1000.0).round() * 1000.0 + 0.0, 0);
    let with_interval = |loss: Estimate| {
        thousands(loss.mean)
            + &loss
                .ci95
                .map(|half| format!(" ± {}", thousands(half)))
                .unwrap_or_default()
    };
    let line = |(station, reason): &(StationScore, &Reason)| {
        let zones = reason.zones.iter().map(|&(zone, _)| {
            region.zones[zone]
                .name
                .as_ref()
                .unwrap_or(&region.zones[zone].id)
                .as_str()
        });
        let kinds = station.groups.iter().map(|group| {
            format!(
                "{} x {} kW",
                group.terminals, region.operation.chargers[group.charger].kw
            )
        });
        let existing = Some(region.sites[station.site].existing).filter(|&existing| existing > 0);
        let cells = [
            Vec::from_iter(kinds).join(" + ")
                + &existing
                    .map(|existing| format!(" ({existing} there)"))
                    .unwrap_or_default(),
            Vec::from_iter(zones).join("; "),
            reason
                .substitute
                .map(|(site, _)| name(site))
                .unwrap_or_default(),
            reason
                .substitute
                .map(|(_, added)| thousands(added))
                .unwrap_or_default(),
            reason
                .loss
                .map_or_else(|| "too few left".to_owned(), with_interval),
            number(station.charges, 0),
        ];
        row(name(station.site), cells)
    };
    let mut stations = Vec::from_iter(best.stations().into_iter().zip(&plan.reasons));
    stations.sort_by(|a, b| b.0.charges.total_cmp(&a.0.charges));
    let header = row(
        "Site",
        [
            "Terminals",
            "Serves most",
            "Substitute",
            "Extra there",
            "If it is lost",
            "Charges",
        ]
        .map(str::to_owned),
    );
    Section {
        id: "sites",
        title: "Why each site is there",
        note: format!(
            "Charges are {}, and amounts are {} a year. The extra cost of building at the substitute is the cost model's estimate, or simulated if its opening hours differ. The cost of losing the station, once it is built, is simulated.",
            period(&best.setup),
            advice.currency().0
        ),
        rows: [header]
            .into_iter()
            .chain(stations.iter().map(line))
            .collect(),
        text_columns: 4,
        sites: stations.iter().map(|(station, _)| station.site).collect(),
    }
}

fn against_the_plan<'a>(
    advice: &Advice,
    first: &str,
    layouts: impl Iterator<Item = (String, &'a Score)>,
) -> Vec<Vec<String>> {
    let best = advice.comparison.contest.recommended();
    let line = |(name, score): (String, &Score)| {
        let more = score.minus(best, &YEARLY_COST);
        let amount = money(more, advice.currency());
        let cells = [
            score.layout.total().to_string(),
            score.layout.stations().count().to_string(),
            number(score.cost, 0),
            format!("{:.1}%", score.mean(&SERVED_SHARE) * 100.0),
            number(score.mean(&LOST_HOURS), 1),
            number(wait_min(score), 1),
            if score.layout == best.layout {
                String::new()
            } else {
                format!("{amount} {}", if more.mean < 0.0 { "less" } else { "more" })
            },
        ];
        row(
            name + if score.is_overloaded() {
                " (overloaded)"
            } else {
                ""
            },
            cells,
        )
    };
    let header = [
        "Terminals",
        "Sites",
        "To build",
        "Served",
        "Lost hours",
        "Wait, min",
        "A year, against the plan",
    ];
    [row(first, header.map(str::to_owned))]
        .into_iter()
        .chain(layouts.map(line))
        .collect()
}

fn baselines(advice: &Advice, plan: &Plan) -> Section {
    let label = |name: &str| {
        if name == EXISTING {
            "build nothing"
        } else {
            name
        }
        .to_owned()
    };
    Section {
        id: "baselines",
        title: "What it saves",
        note: "These are the usual ways to choose sites, which see no queue: p-median keeps the mean drive short, and demand gives each area its share of terminals. Each has the budget and the charger that suited it best.".to_owned(),
        rows: against_the_plan(advice, "Layout", plan.baselines.iter().map(|(name, score)| (label(name), score))),
        text_columns: 1, sites: Vec::new(),
    }
}

fn frontier(advice: &Advice, plan: &Plan) -> Section {
    let best = advice.comparison.contest.recommended();
    let label = |score: &Score| match score.cost {
        _ if score.layout == best.layout => "the plan".to_owned(),
        _ if best.cost == 0.0 => "more".to_owned(),
        cost if (cost / best.cost - 1.0).abs() < 0.005 => "the same".to_owned(),
        cost => format!("{:+.0}%", (cost / best.cost - 1.0) * 100.0),
    };
    Section {
        id: "frontier",
        title: "What other budgets buy",
        note: "Each is the cost model's layout for that spend, whatever --budget and --max-wait-min are. The yearly cost includes building. Each ± is a 95% interval.".to_owned(),
        rows: against_the_plan(advice, "Spend", plan.frontier.iter().map(|score| (label(score), score))),
        text_columns: 1, sites: Vec::new(),
    }
}

fn stress(advice: &Advice) -> Option<Section> {
    let (comparison, choice) = (advice.comparison, advice.comparison.contest.choice());
    let line = |stress: &Stress| {
        let (score, regret) = (
            stress.scores[choice].as_ref(),
            stress.regret(choice).filter(|regret| regret.is_sure),
        );
        let state = score.map_or("no terminal left", |score| {
            if score.is_overloaded() {
                "overloaded"
            } else {
                ""
            }
        });
        let cells = [
            regret
                .map_or("none", |regret| comparison.name(regret.best))
                .to_owned(),
            score
                .map(|score| format!("{:.1}%", score.mean(&SERVED_SHARE) * 100.0))
                .unwrap_or_default(),
            score
                .map(|score| number(score.mean(&LOST_HOURS), 1))
                .unwrap_or_default(),
            state.to_owned(),
        ];
        row(stress.case.label, cells)
    };
    let header = row(
        "Case",
        ["Clearly better", "Served", "Lost hours", ""].map(str::to_owned),
    );
    (!comparison.stresses.is_empty()).then(|| Section {
        id: "stress",
        title: "If the assumptions are wrong",
        note: "The figures are the plan's. It is held against the layouts of \"What it saves\", not against a plan made for that case.".to_owned(),
        rows: [header].into_iter().chain(comparison.stresses.iter().map(line)).collect(),
        text_columns: 2, sites: Vec::new(),
    })
}

/// To fit a terminal, a list is cut to its first item and a long name to its start.
fn shorten(cell: &mut String) {
    cell.truncate(cell.find("; ").unwrap_or(cell.len()));
    if cell.chars().count() > MOST_LETTERS {
        *cell = cell.chars().take(MOST_LETTERS - 1).chain(['…']).collect();
    }
}

pub(crate) fn text(advice: &Advice, plan: &Plan) -> String {
    let (mut paragraphs, best) = (
        headline(advice, plan),
        advice.comparison.contest.recommended(),
    );
    paragraphs.splice(1..1, fleet::notices(advice.region, advice.scenario));
    let mut text: String = paragraphs
        .into_iter()
        .chain(advice.costs())
        .map(|paragraph| wrapped(&paragraph) + "\n")
        .collect();
    for mut section in sections(advice, plan).into_iter().chain(stress(advice)) {
        if section.id == "sites" {
            section
                .rows
                .iter_mut()
                .flat_map(|cells| &mut cells[..section.text_columns])
                .for_each(shorten);
        }
        text += &format!(
            "{}\n{}{}\n",
            section.title,
            aligned(section.rows, section.text_columns),
            wrapped(&section.note)
        );
    }
    text + &wrapped(&proof(advice, plan))
        + &figures::conditions(advice.region, best)
        + &figures::fitted(advice.region, Some(best))
}

pub(crate) fn json(advice: &Advice, plan: &Plan) -> Value {
    let Advice {
        region,
        scenario,
        comparison,
    } = *advice;
    let (best, proof) = (comparison.contest.recommended(), &plan.proof);
    let entry = |score: &Score| {
        let yearly = score.yearly();
        let object = json!({
            "layout": layout::json(region, &score.layout),
            "terminals": score.layout.total(),
            "cost": score.cost,
            "metrics": figures::metrics_json(score),
            "terminal_wait_min": wait_min(score),
            "yearly": {
                "building": yearly.building,
                "lost_hours": yearly.lost_hours,
                "plugged_hours": yearly.plugged_hours,
                "unserved": yearly.unserved,
                "electricity": yearly.electricity,
                "demand_charge": yearly.demand_charge,
            },
        });
        figures::with_state(object, score)
    };
    let rival = |score: &Score| {
        let mut object = entry(score);
        object["yearly_saving"] = json!(score.minus(best, &YEARLY_COST));
        object
    };
    let baseline = |(name, score): &(String, Score)| {
        let mut object = rival(score);
        object["name"] = name.as_str().into();
        object
    };
    let reason = |reason: &Reason| {
        json!({
            "site": region.sites[reason.site].id,
            "serves": reason.zones.iter().map(|&(zone, charges)| json!({"zone": region.zones[zone].id, "charges_a_day": charges})).collect::<Value>(),
            "yearly_loss": reason.loss,
            "substitute": reason.substitute.map(|(site, added)| json!({"site": region.sites[site].id, "yearly_extra": added})),
        })
    };
    let mut result = json!({
        "format": FORMAT,
        "currency": advice.currency().0,
        "recommendation": advice.json(),
        "model": {
            "objective": proof.objective,
            "bound": proof.bound,
            "gap": proof.gap,
            "status": proof.status.name(),
            "proof": proof.method,
            "queue_factors": region.operation.chargers.iter().zip(&proof.queue_factors).map(|(kind, &factor)| (kind.name.as_str(), factor)).collect::<Value>(),
            "hour_value": proof.hour_value,
            "predicted": {"objective": proof.own_objective, "lost_hours_a_day": proof.own_lost_hours},
        },
        "baselines": plan.baselines.iter().map(baseline).collect::<Value>(),
        "frontier": plan.frontier.iter().map(rival).collect::<Value>(),
        "reasons": plan.reasons.iter().map(reason).collect::<Value>(),
        "least_budget": plan.least_budget,
        "spends_as_good": plan.spends_as_good(),
        "stations": simulation::stations_json(region, best),
        "time_limited": plan.was_cut_short,
        "travel": region.travel.describe(),
        "simulation": figures::conditions_json(&best.setup, best.runs.len()),
        "assumptions": assumptions::json(&assumptions::of_comparison(scenario, comparison)),
        "inputs": check::json(&region.readings),
        "warnings": region.warnings.iter().chain(&comparison.cautions).collect::<Vec<_>>(),
    });
    if let (Value::Object(result), Value::Object(own)) = (&mut result, entry(best)) {
        result.extend(own);
    }
    figures::with_fleet(result, region, scenario, Some(best))
}
