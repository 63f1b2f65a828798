//! A verdict in plain sentences.

use super::figures::{euros, period, size};
use crate::evaluate::compare::{Comparison, Trial};
use crate::evaluate::statistics::Estimate;
use crate::evaluate::verdict::{Basis, Verdict};
use crate::region::Region;
use crate::study::Layout;
use crate::study::words::count;

/// Such as `30 new terminals at 12 sites, 600,000 euros`.
pub(crate) fn price(region: &Region, layout: &Layout, terminal_cost: f64) -> String {
    let new = layout.new_terminals(&region.sites);
    let sites = layout
        .stations()
        .filter(|&(site, terminals)| terminals > region.sites[site].existing)
        .count();
    format!(
        "{} at {}, {}",
        count(new as usize, "new terminal"),
        count(sites, "site"),
        euros(f64::from(new) * terminal_cost)
    )
}

/// What to build, and for how much.
pub(crate) fn recommendation(
    region: &Region,
    comparison: &Comparison,
    terminal_cost: f64,
) -> String {
    let verdict = &comparison.headline().verdict;
    let (leader, rival) = (
        &comparison.entries[verdict.leader],
        &comparison.entries[verdict.rival].name,
    );
    let (name, price) = (&leader.name, price(region, &leader.layout, terminal_cost));
    match verdict.basis {
        Basis::TripsServed | Basis::LostHours => format!("Build the {name} layout: {price}."),
        Basis::Tie if leader.layout.total() < comparison.entries[verdict.rival].layout.total() => {
            format!(
                "It is a tie between the {name} and {rival} layouts, and the {name} layout is cheaper: {price}."
            )
        }
        Basis::Tie => format!(
            "It is a tie between the {name} and {rival} layouts, so either will do. The {name} layout is {price}."
        ),
        Basis::SameLayout => format!("Both models give the same layout: {price}."),
        Basis::NoInterval => format!("There is no verdict yet. The {name} layout is {price}."),
    }
}

/// Why, and how sure that is.
pub(crate) fn certainty(comparison: &Comparison) -> String {
    let trial = comparison.headline();
    let mut text = grounds(
        &trial.verdict,
        &comparison.entries[trial.verdict.rival].name,
        &period(&trial.scores[0].setup),
    );
    let runs = trial.scores[0].runs.len();
    if !matches!(trial.verdict.basis, Basis::SameLayout | Basis::NoInterval) {
        text += &format!(" Each ± is a 95% interval over {runs} paired replications.");
    }
    for other in &comparison.trials[1..] {
        text += &second_opinion(comparison, other);
    }
    text
}

/// How a verdict's leader compares with its rival.
pub(crate) fn grounds(verdict: &Verdict, rival: &str, period: &str) -> String {
    let change = |difference: Estimate, noun: &str| {
        format!(
            "{} {} {noun} {period}",
            size(difference),
            if difference.mean < 0.0 {
                "fewer"
            } else {
                "more"
            }
        )
    };
    let (served, lost) = (
        change(verdict.served, "trips"),
        change(verdict.lost_hours, "hours"),
    );
    let lost_is_noise = if verdict.lost_hours.is_positive() || verdict.lost_hours.is_negative() {
        ""
    } else {
        ", which is within noise"
    };
    match verdict.basis {
        Basis::TripsServed => {
            format!(
                "It serves {served} than the {rival} layout. It loses {lost} driving to stations and queueing{lost_is_noise}."
            )
        }
        Basis::LostHours => {
            format!(
                "It loses {lost} driving to stations and queueing than the {rival} layout. It serves {served}, which is within noise."
            )
        }
        Basis::Tie => format!(
            "Against the {rival} layout it serves {served} and loses {lost}, and that does not tell them apart."
        ),
        Basis::SameLayout => "There is nothing to choose between them.".to_owned(),
        Basis::NoInterval => {
            "One replication cannot tell a difference from noise: use --replications 10 or more."
                .to_owned()
        }
    }
}

fn second_opinion(comparison: &Comparison, other: &Trial) -> String {
    let (own, dispatcher) = (comparison.headline(), other.dispatcher.name());
    let finding = match other.verdict.winner() {
        None => "there is no winner".to_owned(),
        winner if winner == own.verdict.winner() => "the same layout wins".to_owned(),
        Some(winner) => format!("the {} layout wins", comparison.entries[winner].name),
    };
    format!(
        " That is under the {} dispatcher; under the {dispatcher}, {finding}.",
        own.dispatcher.name()
    )
}
