//! The report of a plan.

use maud::html;

use super::map::Maps;
use super::{appendix, page, results, stations, summary, table, tiles};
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
    let (maps, dependence) = (Maps::new(advice), advice.dependence());
    let sureness = html! { @for sentence in headline[1..].iter().filter(|&own| Some(own) != dependence.as_ref()) { p { (sentence) } } };
    let body = html! {
        (summary::page(advice, "What to build, where, and for how much", maps.as_ref(), sureness))
        (stations::to_build(advice))
        (results::costs(advice))
        @for own in plan::sections(advice, result) {
            section id=(own.id) {
                h2 { (own.title) }
                @if own.sites.is_empty() { (table(&own.rows, own.text_columns)) } @else { (stations::site_table(advice, &own.rows, own.text_columns, &own.sites)) }
                p .hint { (own.note) }
            }
        }
        (results::stress(advice))
        @if let Some(maps) = &maps { (maps.side_by_side()) }
        (stations::by_hour(comparison))
        (stations::by_station(region, comparison))
        p .part { "Appendix" }
        (results::all_figures(advice))
        section #model { h2 { "What is proven" } p { (plan::proof(advice, result)) } p .hint { (plan::method(advice, result)) } }
        (appendix::fleet(region, &best.setup, Some(best)))
        (appendix::inputs(region))
        (appendix::assumptions(&assumptions::of_comparison(scenario, comparison)))
    };
    page("Charging terminals: plan", &body, &tiles::origins(scenario))
}
