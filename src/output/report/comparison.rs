//! The report of a comparison.

use maud::html;

use super::map::Maps;
use super::page::page;
use super::{appendix, results, stations, summary, tiles};
use crate::analysis::compare::Comparison;
use crate::output::recommendation::AdviceView;
use crate::output::{assumptions, verdict, year};

pub(crate) fn of_comparison(view: &AdviceView, comparison: &Comparison) -> String {
    let (region, recommendation) = (view.region, view.recommendation);
    let (maps, best) = (Maps::new(view), recommendation.best());
    let sureness = html! {
        @if let Some(sentence) = view.standing() { p #standing { (sentence) } }
        @for sentence in view.shortage().into_iter().chain(view.surplus()) { p { (sentence) } }
    };
    let body = html! {
        (summary::page(view, "Where to put the charging terminals", maps.as_ref(), sureness))
        (stations::to_build(view))
        (results::costs(view))
        @if let Some(days) = year::section(best) { (results::section(view, &days)) }
        (results::stress(view))
        @if let Some(maps) = &maps { (maps.side_by_side()) }
        (results::differences(view))
        (results::outcomes(recommendation))
        (stations::by_hour(recommendation))
        (stations::by_station(region, recommendation))
        p .part { "Appendix" }
        section { h2 { "Which model won" } p #verdict { (verdict::sentence(comparison, view.currency())) } }
        (results::all_figures(view, &comparison.trials()))
        (appendix::fleet(region, best.setup(), Some(best)))
        (appendix::solves(region, comparison))
        (appendix::inputs(region))
        (appendix::assumptions(&assumptions::of(view.scenario, recommendation)))
    };
    let origins = tiles::origin(view.scenario);
    page("Charging terminals: recommendation", &body, &origins)
}
