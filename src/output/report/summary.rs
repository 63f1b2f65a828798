//! The first page of a report, which a board can decide on by itself.

use maud::{Markup, html};

use super::map::Maps;
use super::stations::{busiest_first, site_label, site_table};
use super::{kicker, notices};
use crate::evaluate::metrics::{LOST_HOURS, REQUESTS, SERVED_SHARE, UTILISATION, YEARLY_COST};
use crate::evaluate::stations::StationScore;
use crate::output::figures::{brief, period, roughly, row};
use crate::output::layout;
use crate::output::recommendation::Advice;
use crate::study::ChargerGroup;
use crate::study::words::{count, number};

/// The rest would push the page over.
const MOST_SITES: usize = 12;

/// `sureness` has the sentences that say how sure the advice is.
pub(super) fn page(
    advice: &Advice,
    subject: &str,
    maps: Option<&Maps>,
    sureness: Markup,
) -> Markup {
    let Advice {
        region,
        scenario,
        comparison,
    } = *advice;
    html! { header #summary {
        (kicker(subject, scenario))
        h1 #recommendation { (advice.action()) }
        (notices(region, scenario))
        (figures(advice))
        div .overview {
            @if let Some(maps) = maps { div { (maps.recommended()) } } @else { p { "The sites have no coordinates, so there is no map." } }
            (sites(advice))
        }
        div .findings {
            div { h2 { "How sure this is" } (sureness) }
            div {
                h2 { "What would change it" }
                @if let Some(sentence) = advice.dependence() { p #dependence { (sentence) } } @else { p { "It was not tried under other assumptions." } }
                @if let Some(sentence) = assumed_prices(advice) { p #prices { (sentence) } }
            }
        }
        @for caution in &comparison.cautions { p .caution { strong { "Caution: " } (caution) "." } }
    } }
}

fn figures(advice: &Advice) -> Markup {
    let score = advice.comparison.contest.recommended();
    let (period, percent) = (period(&score.setup), |share: f64| {
        format!("{:.1}%", share * 100.0)
    });
    let figures = [
        (advice.currency().amount(score.cost), "to build".to_owned()),
        (
            roughly(score.mean(&YEARLY_COST), advice.currency()),
            format!(
                "a year with drivers' time and lost trips, {} electricity",
                if advice.region.operation.tariff.is_some() {
                    "and"
                } else {
                    "but not"
                }
            ),
        ),
        (
            percent(score.mean(&SERVED_SHARE)),
            format!(
                "of {} requests {period} served",
                number(score.mean(&REQUESTS), 0)
            ),
        ),
        (
            format!("{} h", number(score.mean(&LOST_HOURS), 1)),
            format!("of shifts lost {period}, driving to stations and queueing"),
        ),
        (
            percent(score.mean(&UTILISATION)),
            "of the terminals' time in use".to_owned(),
        ),
    ];
    html! { ul .tiles { @for (value, meaning) in figures { li { strong { (value) } (meaning) } } } }
}

fn sites(advice: &Advice) -> Markup {
    let (region, comparison) = (advice.region, advice.comparison);
    let stations = busiest_first(comparison.contest.recommended());
    let is_new = |station: &&StationScore| station.terminals > region.sites[station.site].existing;
    let (built, kept): (Vec<_>, Vec<_>) = stations.iter().partition(is_new);
    let shown = Vec::from_iter(built.iter().take(MOST_SITES).map(|station| station.site));
    let line = |station: &&StationScore| {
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
            site_label(&region.sites[station.site]),
            [
                Vec::from_iter(new).join(" + "),
                number(comparison.scorer.prices.station(&station.groups), 0),
            ],
        )
    };
    let mut rows = vec![row(
        "Site, busiest first",
        [
            "New terminals".to_owned(),
            format!("Cost ({})", advice.currency().0),
        ],
    )];
    rows.extend(built.iter().take(MOST_SITES).map(line));
    html! { div #shortlist {
        @if !shown.is_empty() { (site_table(advice, &rows, 1, &shown)) }
        @if let Some(rest) = built.get(MOST_SITES..).filter(|rest| !rest.is_empty()) {
            @let cost = rest.iter().map(|station| comparison.scorer.prices.station(&station.groups)).sum();
            p .hint { "And " (count(rest.len(), "more site")) " for " (advice.currency().amount(cost)) ", in " a href="#build" { "Sites to build" } "." }
        }
        @if !kept.is_empty() { p .hint { "Kept with no change: " (count(kept.len(), "existing station")) "." } }
    } }
}

/// The prices that the advice rests on and that nobody chose.
fn assumed_prices(advice: &Advice) -> Option<String> {
    let (scenario, score) = (advice.scenario, advice.comparison.contest.recommended());
    let (money, is_default) = (&scenario.money, |key: &str| {
        !scenario.is_given(key) && scenario.source(key).is_none()
    });
    let has_kinds = scenario.is_given("chargers");
    let has_site_costs = advice.region.sites.iter().any(|site| site.cost.is_some())
        || score
            .setup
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
