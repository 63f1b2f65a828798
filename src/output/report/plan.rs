//! The report of a plan.

use maud::html;

use super::{appendix, kicker, map, notices, page, results, stations, table};
use crate::evaluate::plan::Plan;
use crate::output::recommendation::Advice;
use crate::output::{assumptions, plan};

pub(crate) fn of_plan(advice: &Advice, result: &Plan) -> String {
    let Advice {
        region,
        scenario,
        comparison,
    } = *advice;
    let (headline, best) = (
        plan::headline(advice, result),
        comparison.contest.recommended(),
    );
    let body = html! {
        header {
            (kicker("What to build, where, and for how much", scenario))
            h1 #recommendation { (headline[0]) }
            (notices(region, scenario))
            @for sentence in &headline[1..] { p .lead { (sentence) } }
            @for caution in &comparison.cautions { p .caution { strong { "Caution: " } (caution) "." } }
            (results::headline(advice))
        }
        (map::section(region, scenario, comparison))
        (results::costs(advice))
        @for own in plan::sections(advice, result) {
            section id=(own.id) { h2 { (own.title) } (table(&own.rows, own.text_columns)) p .hint { (own.note) } }
        }
        (results::stress(advice))
        (stations::by_hour(comparison))
        (stations::by_station(region, comparison))
        (stations::to_build(region, scenario, comparison))
        (results::all_figures(advice))
        section #model { h2 { "What is proven" } p { (plan::proof(advice, result)) } }
        (appendix::fleet(region, &best.setup, Some(best)))
        (appendix::inputs(region))
        (appendix::assumptions(&assumptions::of_comparison(scenario, comparison)))
    };
    page("Charging terminals: plan", &body)
}
