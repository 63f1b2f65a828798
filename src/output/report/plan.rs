//! The report of a plan.

use maud::html;

use super::map::Maps;
use super::page::{page, table};
use super::{appendix, results, stations, summary, tiles};
use crate::analysis::plan::Plan;
use crate::output::recommendation::AdviceView;
use crate::output::{assumptions, plan};

pub(crate) fn of_plan(view: &AdviceView, result: &Plan) -> String {
    let (region, recommendation) = (view.region, view.recommendation);
    let (maps, best) = (Maps::new(view), recommendation.best());
    let sureness = html! { @for sentence in plan::sureness(view, result) { p { (sentence) } } };
    let body = html! {
        (summary::page(view, "What to build, where, and for how much", maps.as_ref(), sureness))
        (stations::to_build(view))
        (results::costs(view))
        @for own in plan::sections(view, result) {
            section id=(own.id) {
                h2 { (own.title) }
                @if own.sites.is_empty() { (table(&own.rows, own.text_columns)) } @else { (stations::site_table(view, &own.rows, own.text_columns, &own.sites)) }
                p .hint { (own.note) }
            }
        }
        (results::stress(view))
        @if let Some(maps) = &maps { (maps.side_by_side()) }
        (stations::by_hour(recommendation))
        (stations::by_station(region, recommendation))
        p .part { "Appendix" }
        (results::all_figures(view, &[recommendation.evaluations().collect()]))
        section #model { h2 { "The cost model" } p { (plan::proof(view, result)) } }
        (appendix::fleet(region, best.setup(), Some(best)))
        (appendix::inputs(region))
        (appendix::assumptions(&assumptions::of(view.scenario, recommendation)))
    };
    page(
        "Charging terminals: plan",
        &body,
        &tiles::origins(view.scenario),
    )
}
