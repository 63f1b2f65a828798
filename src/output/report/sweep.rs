//! The report of a sweep: curves over the budget.

use maud::html;

use super::appendix;
use super::charts::{Line, LineChart};
use super::page::{kicker, notices, page, table};
use crate::analysis::sweep::{Answer, Case, Point, Sweep};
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
    let period = period(sweep.evaluator.setup());
    let exact = |mean: f64| Estimate { mean, ci95: None };
    let chart = |title: &str, y_title: &str, lines: Vec<Line>| {
        LineChart {
            title,
            x_title: "new terminals",
            y_title,
            lines,
            is_daily: false,
        }
        .draw()
    };

    let mut shares = curves(sweep, |point| {
        Some(point.recommended()?.estimate(&SERVED_SHARE).scaled(100.0))
    });
    if let Some(target) = scenario.sweep.target_served {
        let ends = [sweep.cases.first(), sweep.cases.last()]
            .into_iter()
            .flatten();
        let points = ends
            .map(|case| (f64::from(case.terminals), exact(target * 100.0)))
            .collect();
        shares.push(Line {
            name: "target".to_owned(),
            style: 6,
            points,
        });
    }
    let mut trips = curves(sweep, |point| Some(point.recommended()?.estimate(&SERVED)));
    let fleets = trips.len();
    trips.extend(
        curves(sweep, |point| point.recommended()?.served_bound.map(exact))
            .into_iter()
            .map(|line| Line {
                name: format!("bound of eq. 3, {}", line.name),
                style: line.style + fleets,
                ..line
            }),
    );
    let lost = curves(sweep, |point| {
        Some(point.recommended()?.estimate(&LOST_HOURS))
    });
    let cost = curves(sweep, |point| {
        point.recommended().map(|best| exact(best.cost / 1000.0))
    })
    .into_iter()
    .take(1);
    let cost = cost
        .map(|line| Line {
            name: "new terminals".to_owned(),
            ..line
        })
        .collect();

    let yearly = curves(sweep, |point| {
        Some(point.recommended()?.estimate(&YEARLY_COST).scaled(1e-3))
    });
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
            p { (words::conditions(region, scenario, sweep)) }
        }
        section { div .charts.pairs {
            (chart("Requests served", "% of requests", shares))
            (chart("Hours lost driving to stations and queueing", &format!("hours {period}"), lost))
            (chart("Trips served, beside the most that energy and time allow", &format!("trips {period}"), trips))
            (chart("Cost of building", &thousands, cost))
            (chart("Yearly cost, with time and trips lost", &thousands, yearly))
        } }
        section { h2 { "Each budget" } (table(&words::rows(sweep, &scenario.money.currency), 0)) ul { @for note in words::notes(sweep) { li { (note) } } } }
        (appendix::fleet(region, sweep.evaluator.setup(), None))
        (appendix::inputs(region))
        (appendix::assumptions(&assumptions::list(scenario, sweep.evaluator.setup(), None)))
    };
    page("Charging terminals: budgets", &body, "")
}

/// One line for each fleet size and pair of radii.
fn curves(sweep: &Sweep, value: impl Fn(&Point) -> Option<Estimate>) -> Vec<Line> {
    let families = sweep
        .cases
        .iter()
        .filter(|case| case.terminals == sweep.cases[0].terminals);
    let line = |(style, family): (usize, &Case)| {
        let radii = [("close", family.close_km), ("far", family.far_km)];
        let radii: String = radii
            .into_iter()
            .filter_map(|(name, km)| Some(format!(", {name} {} km", brief(km?))))
            .collect();
        let points = sweep.points.iter().filter(|point| {
            Case {
                terminals: family.terminals,
                ..point.case
            } == *family
        });
        let points = points
            .filter_map(|point| Some((f64::from(point.case.terminals), value(point)?)))
            .collect();
        Line {
            name: format!("{} taxis{radii}", family.taxis),
            style,
            points,
        }
    };
    families.enumerate().map(line).collect()
}
