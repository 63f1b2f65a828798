//! The report of a sweep: curves over the budget.

use maud::html;

use super::appendix;
use super::charts::{Across, Line, exact, line_chart};
use super::page::{kicker, notices, page, table};
use crate::analysis::sweep::{Answer, Case, Outcome, Sweep};
use crate::evaluate::Estimate;
use crate::evaluate::metrics::{LOST_HOURS, SERVED, SERVED_SHARE, YEARLY_COST};
use crate::output::phrases::{brief, period};
use crate::output::{assumptions, sweep as words};
use crate::region::Region;
use crate::scenario::Scenario;

pub(crate) fn of_sweep(
    region: &Region,
    scenario: &Scenario,
    sweep: &Sweep,
    answers: &[Answer],
) -> String {
    let setup = &sweep.evaluator.usual_setup();
    let period = period(setup);
    let chart = |title, unit: &str, lines| line_chart(title, Across::NewTerminals, unit, lines);

    let mut shares = curves(sweep, |best| {
        Some(best.estimate(&SERVED_SHARE).scaled(100.0))
    });
    if let Some(target) = scenario.sweep.target_served {
        let ends = sweep.cases.first().into_iter().chain(sweep.cases.last());
        let points = ends.map(|case| (f64::from(case.terminals), exact(target * 100.0)));
        shares.push(Line {
            name: "target".to_owned(),
            style: 6,
            points: points.collect(),
        });
    }
    let mut trips = curves(sweep, |best| Some(best.estimate(&SERVED)));
    let fleets = trips.len();
    for mut bound in curves(sweep, |best| best.served_bound.map(exact)) {
        bound.name = format!("bound of eq. 3, {}", bound.name);
        bound.style += fleets;
        trips.push(bound);
    }
    let lost = curves(sweep, |best| Some(best.estimate(&LOST_HOURS)));
    let mut cost = curves(sweep, |best| Some(exact(best.cost / 1000.0)));
    cost.truncate(1);
    if let Some(line) = cost.first_mut() {
        line.name = "new terminals".to_owned();
    }
    let yearly = curves(sweep, |best| Some(best.estimate(&YEARLY_COST).scaled(1e-3)));
    let thousands = format!("thousand {}", scenario.money.currency.0);

    let body = html! {
        header {
            (kicker("How many charging terminals", scenario))
            h1 { @match answers.first() {
                Some(answer) => (words::answer_sentence(scenario, answer)),
                None => "What each budget buys",
            } }
            @for answer in answers.iter().skip(1) { p .lead { (words::answer_sentence(scenario, answer)) } }
            (notices(region, scenario))
            p { (words::conditions(region, sweep)) }
        }
        section { div .charts.pairs {
            (chart("Requests served", "% of requests", &shares))
            (chart("Hours lost driving to stations and queueing", &format!("hours {period}"), &lost))
            (chart("Trips served, beside the most that energy and time allow", &format!("trips {period}"), &trips))
            (chart("Cost of building", &thousands, &cost))
            (chart("Yearly cost, with time and trips lost", &thousands, &yearly))
        } }
        section { h2 { "Each budget" } (table(&words::rows(sweep, &scenario.money.currency), 0)) ul { @for note in words::notes(sweep) { li { (note) } } } }
        (appendix::fleet(region, setup, None))
        (appendix::inputs(region))
        (appendix::assumptions(&assumptions::list(scenario, setup, sweep.evaluator.replications, None)))
    };
    page("Charging terminals: budgets", &body, "")
}

/// One line for each fleet size and pair of radii, through the layouts recommended for it.
fn curves(sweep: &Sweep, value: impl Fn(&Outcome) -> Option<Estimate>) -> Vec<Line> {
    let line = |(style, family): (usize, &Case)| {
        let mut name = format!("{} taxis", family.taxis);
        for (radius, km) in [("close", family.close_km), ("far", family.far_km)] {
            name.extend(km.map(|km| format!(", {radius} {} km", brief(km))));
        }
        let points = sweep.points.iter().filter_map(|point| {
            let terminals = point.case.terminals;
            let in_family = point.case
                == Case {
                    terminals,
                    ..*family
                };
            let best = point.recommended().filter(|_| in_family)?;
            Some((f64::from(terminals), value(best)?))
        });
        Line {
            name,
            style,
            points: points.collect(),
        }
    };
    let has_first_budget = |case: &&Case| case.terminals == sweep.cases[0].terminals;
    let families = sweep.cases.iter().filter(has_first_budget);
    families.enumerate().map(line).collect()
}
