//! A plan as text and JSON. The report shows the same sentences and tables.

use serde_json::{Value, json};

use super::figures::{self, FORMAT, merged};
use super::phrases::{
    about, figure, money, money_more_or_less, more_or_less, percent, period, roughly, row, spaced,
};
use super::recommendation::AdviceView;
use super::table::{Section, headed, optional};
use super::{fleet, layout, simulation, stress, year};
use crate::analysis::plan::{EXISTING, Extra, PLANNED, Plan, Reason, Spend};
use crate::analysis::recommendation::{Entry, Saving};
use crate::evaluate::metrics::{CHARGES, LOST_HOURS, SERVED_SHARE};
use crate::evaluate::{Evaluation, StationFigures};
use crate::optimise::Breach;
use crate::siting::Status;
use crate::study::words::number;

const UNUSED: &str = "No taxi ever charged at a station, so the fleet may need none: a plan always has at least one terminal.";
const UNSUSTAINED: &str = "No layout was found that sustains the fleet: add sites, raise their max_terminals or max_kw, or offer a faster kind of terminal.";
const CUT_SHORT: &str =
    "The search was cut short, so this is the best that it had found, and another run may differ.";

const MOST_LETTERS: usize = 26;

/// How sure the plan is, and what more money would buy.
pub(crate) fn sureness(view: &AdviceView, plan: &Plan) -> Vec<String> {
    let (best, currency, frontier) = (view.recommendation.best(), view.currency(), &plan.frontier);
    let is_least = |spend: &&Spend| Some(spend.evaluation.cost) == frontier.least_budget;
    let remedy = || match frontier.spends.iter().find(is_least) {
        Some(Spend { evaluation, .. }) => format!(
            "The least budget found to sustain the fleet is {}, and taxis would then wait {:.0} minutes for each charge.",
            currency.amount(evaluation.cost),
            evaluation.wait_min().mean
        ),
        None => UNSUSTAINED.to_owned(),
    };
    let (least, most) = frontier.as_good;
    let spend = match frontier.better.map(|spend| &frontier.spends[spend]) {
        Some(better) => Some(format!(
            "More would pay: a layout for {} would cost {} a year less, its building included.",
            currency.amount(better.evaluation.cost),
            money(better.simulated, currency)
        )),
        None => (least < most && !best.is_overloaded()).then(|| {
            format!(
                "The spend has some room. Layouts that cost from {} to {} to build are estimated to be within the margin of it.",
                currency.amount(least),
                currency.amount(most)
            )
        }),
    };
    let sentences = [
        (best.mean(&CHARGES) == 0.0).then(|| UNUSED.to_owned()),
        best.is_overloaded().then(remedy),
        view.standing(),
        spend,
        view.shortage(),
        plan.was_cut_short.then(|| CUT_SHORT.to_owned()),
    ];
    sentences.into_iter().flatten().collect()
}

/// What the cost model proved of itself, and how its prediction compares with the simulation.
pub(crate) fn proof(view: &AdviceView, plan: &Plan) -> String {
    let (proof, best) = (&plan.proof, view.recommendation.best());
    let gap = (proof.gap * 1e4).ceil() / 100.0;
    let claim = match proof.status {
        Status::Optimal => "is that model's proven optimum".to_owned(),
        _ => format!("is proven within {gap:.2}% of that model's optimum"),
    };
    let [objective, bound, priced] = [proof.objective, proof.bound, proof.own_objective]
        .map(|amount| roughly(amount, view.currency()));
    let lost_a_day = best.estimate(&LOST_HOURS).scaled(1.0 / best.setup().days());
    format!(
        "The cost model is a simpler picture of the fleet, which gives the search some of its starts. Its own best layout costs {objective} a year in what a layout can change, and {claim} (a bound of {bound}, by {}). That proves nothing about the plan, which the simulator chose. The model prices the plan at {priced} and expects it to lose {} hours a day, where the simulator gives {}.",
        proof.method,
        number(proof.own_lost_hours, 1),
        figure(lost_a_day, LOST_HOURS.style),
    )
}

pub(crate) fn sections(view: &AdviceView, plan: &Plan) -> Vec<Section> {
    let mut sections = vec![sites(view, plan), baselines(view), frontier(view, plan)];
    sections.splice(1..1, year::section(view.recommendation.best()));
    sections.retain(|section| section.rows.len() > 1);
    sections
}

fn thousands(amount: f64) -> String {
    number((amount / 1000.0).round() * 1000.0 + 0.0, 0)
}

fn sites(view: &AdviceView, plan: &Plan) -> Section {
    let (region, best) = (view.region, view.recommendation.best());
    let name = |site: usize| region.sites[site].label().to_owned();
    let extra = |extra: &Extra| match extra.amount.ci95.filter(|_| extra.is_simulated) {
        Some(half) => format!("{} ± {}", thousands(extra.amount.mean), thousands(half)),
        None => format!("about {}", thousands(extra.amount.mean)),
    };
    let line = |(station, reason): &(StationFigures, &Reason)| {
        let zones = reason.zones.iter().map(|&(zone, _)| &region.zones[zone]);
        let zones = zones.map(|zone| zone.name.as_deref().unwrap_or(&zone.id));
        let kinds = station.groups.iter().map(|group| {
            let kw = region.operation.chargers[group.charger].kw;
            format!("{} x {kw} kW", group.terminals)
        });
        let existing = match region.sites[station.site].existing {
            0 => String::new(),
            existing => format!(" ({existing} there)"),
        };
        let (substitute, loss) = (reason.substitute.as_ref(), reason.loss.as_ref());
        let cells = [
            Vec::from_iter(kinds).join(" + ") + &existing,
            Vec::from_iter(zones).join("; "),
            optional(substitute.map(|(site, _)| name(*site))),
            optional(substitute.map(|(_, cost)| extra(cost))),
            loss.map_or("too few left".to_owned(), extra),
            number(station.charges, 0),
        ];
        row(name(station.site), cells)
    };
    let mut stations = Vec::from_iter(best.station_figures().into_iter().zip(&plan.reasons));
    stations.sort_by(|a, b| b.0.charges.total_cmp(&a.0.charges));
    let header = [
        "Site",
        "Terminals",
        "Serves most",
        "Substitute",
        "Extra there",
        "If it is lost",
        "Charges",
    ];
    Section {
        id: "sites",
        title: "Why each site is there",
        note: format!(
            "Charges are {}, and amounts are {} a year: what building at the substitute instead would add, and what losing the station would add once it is built. An amount with a ± is simulated, and the rest are the search's estimates.",
            period(best.setup()),
            view.currency().0
        ),
        rows: headed(&header, stations.iter().map(line)),
        text_columns: 4,
        sites: stations.iter().map(|(station, _)| station.site).collect(),
    }
}

/// A layout's row, which ends with what it costs a year against the plan.
fn layout_row(name: String, evaluation: &Evaluation, difference: String) -> Vec<String> {
    vec![
        name,
        evaluation.layout.total().to_string(),
        evaluation.layout.stations().count().to_string(),
        number(evaluation.cost, 0),
        percent(evaluation.mean(&SERVED_SHARE)),
        number(evaluation.mean(&LOST_HOURS), 1),
        number(evaluation.wait_min().mean, 1),
        difference,
    ]
}

fn against_the_plan(first: &str, rows: impl Iterator<Item = Vec<String>>) -> Vec<Vec<String>> {
    let header = [
        first,
        "Terminals",
        "Sites",
        "To build",
        "Served",
        "Lost hours",
        "Wait, min",
        "A year, against the plan",
    ];
    headed(&header, rows)
}

/// Why a layout could not be the plan, to follow its name.
fn fault(breach: Option<Breach>) -> &'static str {
    match breach {
        None | Some(Breach::NoTerminal | Breach::Terminals) => "",
        Some(Breach::MaxTerminals) => " (over max_terminals)",
        Some(Breach::Charger) => " (charger not on offer)",
        Some(Breach::Budget) => " (over budget)",
        Some(Breach::FarKm) => " (beyond --far-km)",
        Some(Breach::MaxWaitMin) => " (waits too long)",
        Some(Breach::Overloaded) => " (overloaded)",
    }
}

/// The baselines, and before them the planned layout if one of those has beaten it.
fn rivals<'a>(view: &AdviceView<'a>) -> impl Iterator<Item = (&'a Entry, &'a Saving)> {
    let entries = view.recommendation.entries.iter();
    let is_planned = view.recommendation.decision.choice == 0;
    entries
        .zip(&view.recommendation.savings)
        .skip(usize::from(is_planned))
}

fn baselines(view: &AdviceView) -> Section {
    let best = view.recommendation.best();
    let lines = rivals(view).map(|(entry, saving)| {
        let layout = &entry.evaluation.layout;
        let name = match entry.name.as_str() {
            EXISTING if layout.new_terminals(&view.region.sites) == 0 => "build nothing",
            name => name,
        };
        let difference = match *layout == best.layout {
            true => "the plan".to_owned(),
            false => money_more_or_less(saving.amount, view.currency()),
        };
        let name = format!("{name}{}", fault(entry.breach));
        layout_row(name, &entry.evaluation, difference)
    });
    Section {
        id: "baselines",
        title: "What it saves",
        note: "These are the usual ways to choose sites, which see no queue. The p-median keeps the mean drive short with one terminal a site, pooled does so with several, and demand gives each area its share of terminals. Each has the size and the charger that suited it best. The closer a layout is to the plan, the more replications its last figure rests on.".to_owned(),
        rows: against_the_plan("Layout", lines),
        text_columns: 1,
        sites: Vec::new(),
    }
}

fn frontier(view: &AdviceView, plan: &Plan) -> Section {
    let (best, currency) = (view.recommendation.best(), view.currency());
    let spends = plan.frontier.spends.iter().enumerate();
    let lines = spends.map(|(position, spend)| {
        let evaluation = &spend.evaluation;
        if evaluation.layout == best.layout {
            return layout_row("the plan".to_owned(), evaluation, String::new());
        }
        let name = match evaluation.cost / best.cost - 1.0 {
            _ if best.cost == 0.0 => "more".to_owned(),
            change if change.abs() < 0.005 => "the same".to_owned(),
            change => format!("{:+.0}%", change * 100.0),
        };
        let breach = evaluation.is_overloaded().then_some(Breach::Overloaded);
        let is_better = plan.frontier.better == Some(position);
        let difference = if is_better || breach.is_some() || best.is_overloaded() {
            money_more_or_less(spend.simulated, currency)
        } else {
            let amount = about(spend.estimated.abs(), currency);
            format!("about {amount} {}", more_or_less(spend.estimated))
        };
        layout_row(name + fault(breach), evaluation, difference)
    });
    Section {
        id: "frontier",
        title: "What other budgets buy",
        note: "Each is the best layout found for that spend, whatever --budget and --max-wait-min are. The yearly cost includes building. An amount with a ± is simulated, with its 95% interval, and the rest are estimated from all the runs of the search.".to_owned(),
        rows: against_the_plan("Spend", lines),
        text_columns: 1,
        sites: Vec::new(),
    }
}

/// To fit a terminal, a list is cut to its first item and a long name to its start.
fn shorten(cell: &mut String) {
    cell.truncate(cell.find("; ").unwrap_or(cell.len()));
    if cell.chars().count() > MOST_LETTERS {
        *cell = cell.chars().take(MOST_LETTERS - 1).chain(['…']).collect();
    }
}

pub(crate) fn text(view: &AdviceView, plan: &Plan) -> String {
    let (region, best) = (view.region, view.recommendation.best());
    let mut paragraphs = vec![view.action()];
    paragraphs.extend(fleet::notices(region, view.scenario));
    paragraphs.extend(view.charging());
    paragraphs.extend(sureness(view, plan));
    paragraphs.extend(view.dependence().into_iter().chain(view.costs()));
    let mut text = spaced(&paragraphs);
    let stresses = stress::section(view.advice, view.currency());
    for mut section in sections(view, plan).into_iter().chain(stresses) {
        if section.id == "sites" {
            for cells in &mut section.rows {
                cells[..section.text_columns].iter_mut().for_each(shorten);
            }
        }
        text += &section.text();
    }
    text + &figures::conditions(region, view.scenario, best) + &figures::fitted(region, Some(best))
}

pub(crate) fn json(view: &AdviceView, plan: &Plan) -> Value {
    let (region, best, proof) = (view.region, view.recommendation.best(), &plan.proof);
    let entry = |evaluation: &Evaluation, more: Value| {
        let object = json!({
            "layout": layout::json(region, &evaluation.layout),
            "terminals": evaluation.layout.total(),
            "cost": evaluation.cost,
            "metrics": figures::metrics_json(evaluation),
            "terminal_wait_min": evaluation.wait_min().mean,
            "yearly": evaluation.yearly(),
        });
        figures::with_state(merged(object, more), evaluation)
    };
    let baseline = |(own, saving): (&Entry, &Saving)| {
        let more = json!({"name": own.name, "yearly_saving": saving.amount, "replications": saving.replications, "breaks": own.breach});
        entry(&own.evaluation, more)
    };
    let spend = |own: &Spend| {
        let more = json!({"yearly_saving": own.simulated, "estimated_saving": own.estimated, "replications": own.evaluation.replications()});
        entry(&own.evaluation, more)
    };
    let reason = |reason: &Reason| {
        let substitute = |(site, extra): &(usize, Extra)| json!({"site": region.sites[*site].id, "yearly_extra": extra.amount.mean, "simulated": extra.is_simulated});
        json!({
            "site": region.sites[reason.site].id,
            "serves": reason.zones.iter().map(|&(zone, charges)| json!({"zone": region.zones[zone].id, "charges_a_day": charges})).collect::<Value>(),
            "yearly_loss": reason.loss.as_ref().map(|loss| loss.amount),
            "loss_simulated": reason.loss.as_ref().map(|loss| loss.is_simulated),
            "substitute": reason.substitute.as_ref().map(substitute),
        })
    };
    let result = json!({
        "format": FORMAT,
        "currency": view.currency().0,
        "recommendation": view.json(),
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
        "baselines": rivals(view).filter(|own| own.0.name != PLANNED).map(baseline).collect::<Value>(),
        "frontier": plan.frontier.spends.iter().map(spend).collect::<Value>(),
        "reasons": plan.reasons.iter().map(reason).collect::<Value>(),
        "least_budget": plan.frontier.least_budget,
        "spends_as_good": plan.frontier.as_good,
        "stations": simulation::stations_json(region, best),
        "simulations": plan.simulations,
        "time_limited": plan.was_cut_short,
    });
    view.with_basis(entry(best, result))
}
