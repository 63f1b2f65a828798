//! The first page of a report, which a board can decide on by itself.

use maud::{Markup, html};

use super::map::Maps;
use super::page::{kicker, notices};
use super::stations::{busiest_first, site_table};
use crate::evaluate::StationFigures;
use crate::evaluate::metrics::{LOST_HOURS, REQUESTS, SERVED_SHARE, UTILISATION, YEARLY_COST};
use crate::output::layout;
use crate::output::phrases::{brief, percent, period, roughly, row};
use crate::output::recommendation::AdviceView;
use crate::study::ChargerGroup;
use crate::study::words::{count, number};

/// The rest would push the page over.
const MOST_SITES: usize = 12;

/// `sureness` has the sentences that say how sure the view is.
pub(super) fn page(
    view: &AdviceView,
    subject: &str,
    maps: Option<&Maps>,
    sureness: Markup,
) -> Markup {
    let (region, scenario) = (view.region, view.scenario);
    html! { header #summary {
        (kicker(subject, scenario))
        h1 #recommendation { (view.action()) }
        (notices(region, scenario))
        (figures(view))
        div .overview {
            @if let Some(maps) = maps { div { (maps.recommended()) } } @else { p { "The sites have no coordinates, so there is no map." } }
            (sites(view))
        }
        div .findings {
            div { h2 { "How sure this is" } (sureness) }
            div {
                h2 { "What would change it" }
                @if let Some(sentence) = view.dependence() { p #dependence { (sentence) } } @else { p { "It was not tried under other assumptions." } }
                @if let Some(sentence) = assumed_prices(view) { p #prices { (sentence) } }
            }
        }
        @for caution in &view.advice.cautions { p .caution { strong { "Caution: " } (caution) "." } }
    } }
}

fn figures(view: &AdviceView) -> Markup {
    let evaluation = view.recommendation.best();
    let period = period(evaluation.setup());
    let figures = [
        (
            view.currency().amount(evaluation.cost),
            "to build".to_owned(),
        ),
        (
            roughly(evaluation.mean(&YEARLY_COST), view.currency()),
            format!(
                "a year with drivers' time and lost trips, {} electricity",
                if view.region.operation.tariff.is_some() {
                    "and"
                } else {
                    "but not"
                }
            ),
        ),
        (
            percent(evaluation.mean(&SERVED_SHARE)),
            format!(
                "of {} requests {period} served",
                number(evaluation.mean(&REQUESTS), 0)
            ),
        ),
        (
            format!("{} h", number(evaluation.mean(&LOST_HOURS), 1)),
            format!("of shifts lost {period}, driving to stations and queueing"),
        ),
        (
            percent(evaluation.mean(&UTILISATION)),
            "of the terminals' time in use".to_owned(),
        ),
    ];
    html! { ul .tiles { @for (value, meaning) in figures { li { strong { (value) } (meaning) } } } }
}

fn sites(view: &AdviceView) -> Markup {
    let (region, recommendation) = (view.region, view.recommendation);
    let stations = busiest_first(recommendation.best());
    let is_new =
        |station: &&StationFigures| station.terminals > region.sites[station.site].existing;
    let (built, kept): (Vec<_>, Vec<_>) = stations.iter().partition(is_new);
    let shown = Vec::from_iter(built.iter().take(MOST_SITES).map(|station| station.site));
    let line = |station: &&StationFigures| {
        let new = station.groups.iter().map(|&group| ChargerGroup {
            terminals: group.new_terminals(&region.sites),
            ..group
        });
        let new = new.filter(|group| group.terminals > 0).map(|group| {
            format!(
                "{} x {}",
                group.terminals,
                layout::powers(&region.operation.chargers, [group])
            )
        });
        row(
            region.sites[station.site].label(),
            [
                Vec::from_iter(new).join(" + "),
                number(recommendation.best().prices.station(&station.groups), 0),
            ],
        )
    };
    let mut rows = vec![row(
        "Site, busiest first",
        [
            "New terminals".to_owned(),
            format!("Cost ({})", view.currency().0),
        ],
    )];
    rows.extend(built.iter().take(MOST_SITES).map(line));
    html! { div #shortlist {
        @if !shown.is_empty() { (site_table(view, &rows, 1, &shown)) }
        @if let Some(rest) = built.get(MOST_SITES..).filter(|rest| !rest.is_empty()) {
            @let cost = rest.iter().map(|station| recommendation.best().prices.station(&station.groups)).sum();
            p .hint { "And " (count(rest.len(), "more site")) " for " (view.currency().amount(cost)) ", in " a href="#build" { "Sites to build" } "." }
        }
        @if !kept.is_empty() { p .hint { "Kept with no change: " (count(kept.len(), "existing station")) "." } }
    } }
}

/// The prices that the advice rests on and that nobody chose.
fn assumed_prices(view: &AdviceView) -> Option<String> {
    let (scenario, evaluation) = (view.scenario, view.recommendation.best());
    let (money, is_default) = (&scenario.money, |key: &str| {
        !scenario.is_given(key) && scenario.source(key).is_none()
    });
    let has_kinds = scenario.is_given("chargers");
    let has_site_costs = view.region.sites.iter().any(|site| site.cost.is_some())
        || evaluation
            .setup()
            .chargers
            .iter()
            .any(|kind| kind.site_cost.is_some());
    let prices = [
        (
            is_default("terminal_cost") && !has_kinds,
            scenario.fleet.terminal_cost,
            "a terminal",
        ),
        (
            is_default("site_cost") && !has_site_costs,
            money.site_cost,
            "opening a site",
        ),
        (is_default("hour_value"), money.hour_value, "a taxi's hour"),
        (is_default("trip_value"), money.trip_value, "a lost trip"),
    ];
    let amount = |amount: f64| {
        if amount >= 1000.0 {
            money.currency.amount(amount)
        } else {
            money.currency.around(&brief(amount))
        }
    };
    let assumed = Vec::from_iter(
        prices
            .iter()
            .filter(|price| price.0)
            .map(|(_, price, what)| format!("{} for {what}", amount(*price))),
    );
    (!assumed.is_empty()).then(|| {
        format!(
            "These prices are defaults, not yours, and others may call for another layout: {}.",
            assumed.join("; ")
        )
    })
}
