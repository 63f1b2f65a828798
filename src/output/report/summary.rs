//! The first page of a report, which a board can decide on by itself.

use maud::{Markup, html};

use super::map::Maps;
use super::page::{headed, kicker, notices};
use super::stations::{busiest_first, site_table};
use crate::evaluate::StationFigures;
use crate::evaluate::metrics::{CHARGING_COST, LOST_HOURS, REQUESTS, SERVED_SHARE, UTILISATION};
use crate::output::layout;
use crate::output::phrases::{brief, percent, period, roughly, row};
use crate::output::recommendation::AdviceView;
use crate::study::words::{count, number};

/// The rest would push the page over.
const MOST_SITES: usize = 12;

/// `sureness` has the sentences that say how sure the advice is.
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
            @if let Some(sentence) = view.charging() { p #charging { (sentence) } }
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
    let (best, currency) = (view.recommendation.best(), view.currency());
    let period = period(best.setup());
    let has_tariff = view.region.operation.tariff.is_some();
    html! { ul .tiles {
        li { strong { (currency.amount(best.cost)) } "to build" }
        li {
            strong { (roughly(best.mean(&CHARGING_COST), currency)) }
            "a year for charging, with building, drivers' time and lost trips, " @if has_tariff { "and" } @else { "but not" } " electricity"
        }
        li {
            strong { (percent(best.mean(&SERVED_SHARE))) }
            "of " (number(best.mean(&REQUESTS), 0)) " requests " (period) " served"
        }
        li {
            strong { (number(best.mean(&LOST_HOURS), 1)) " h" }
            "of shifts lost " (period) ", driving to stations and queueing"
        }
        li { strong { (percent(best.mean(&UTILISATION))) } "of the terminals' time in use" }
    } }
}

fn sites(view: &AdviceView) -> Markup {
    let (region, best) = (view.region, view.recommendation.best());
    let is_new = |station: &StationFigures| station.terminals > region.sites[station.site].existing;
    let (built, kept): (Vec<_>, Vec<_>) = busiest_first(best).into_iter().partition(is_new);
    let (shown, rest) = built.split_at(built.len().min(MOST_SITES));
    let line = |station: &StationFigures| {
        let mut new = Vec::new();
        for mut group in station.groups.iter().copied() {
            group.terminals = group.new_terminals(&region.sites);
            if group.terminals > 0 {
                let power = layout::powers(&region.operation.chargers, [group]);
                new.push(format!("{} x {power}", group.terminals));
            }
        }
        let cost = number(best.prices.station(&station.groups), 0);
        row(region.sites[station.site].label(), [new.join(" + "), cost])
    };
    let cost = format!("Cost ({})", view.currency().0);
    let header = ["Site, busiest first", "New terminals", &cost];
    let rows = headed(&header, shown.iter().map(line));
    let sites = Vec::from_iter(shown.iter().map(|station| station.site));
    html! { div #shortlist {
        @if !shown.is_empty() { (site_table(view, &rows, 1, &sites)) }
        @if !rest.is_empty() {
            @let cost = rest.iter().map(|station| best.prices.station(&station.groups)).sum();
            p .hint { "And " (count(rest.len(), "more site")) " for " (view.currency().amount(cost)) ", in " a href="#build" { "Sites to build" } "." }
        }
        @if !kept.is_empty() { p .hint { "Kept with no change: " (count(kept.len(), "existing station")) "." } }
    } }
}

/// The prices that the advice rests on and that nobody chose.
fn assumed_prices(view: &AdviceView) -> Option<String> {
    let (scenario, money) = (view.scenario, &view.scenario.money);
    let chargers = &view.recommendation.best().setup().chargers;
    let is_default = |key: &str| !scenario.is_given(key) && scenario.source(key).is_none();
    let has_site_costs = view.region.sites.iter().any(|site| site.cost.is_some())
        || chargers.iter().any(|kind| kind.site_cost.is_some());
    let assumes_terminal = is_default("terminal_cost") && !scenario.is_given("chargers");
    let assumes_site = is_default("site_cost") && !has_site_costs;
    let prices = [
        (assumes_terminal, scenario.fleet.terminal_cost, "a terminal"),
        (assumes_site, money.site_cost, "opening a site"),
        (is_default("hour_value"), money.hour_value, "a taxi's hour"),
        (is_default("trip_value"), money.trip_value, "a lost trip"),
    ];
    let mut assumed = Vec::new();
    for (_, price, what) in prices.into_iter().filter(|&(is_assumed, ..)| is_assumed) {
        let amount = match price {
            1000.0.. => money.currency.amount(price),
            _ => money.currency.around(&brief(price)),
        };
        assumed.push(format!("{amount} for {what}"));
    }
    let warning = "These prices are defaults, not yours, and others may call for another layout";
    (!assumed.is_empty()).then(|| format!("{warning}: {}.", assumed.join("; ")))
}
