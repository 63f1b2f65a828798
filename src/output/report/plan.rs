//! The report of a plan.

use maud::html;

use super::map::Maps;
use super::page::page;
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
        @for own in plan::sections(view, result) { (results::section(view, &own)) }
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
    let origins = tiles::origin(view.scenario);
    page("Charging terminals: plan", &body, &origins)
}
