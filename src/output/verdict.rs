//! The paper's question in plain sentences: which model's layout serves best.

use super::phrases::{money, only_if, period, roughly, size};
use crate::analysis::compare::Comparison;
use crate::analysis::verdict::{Basis, Verdict};
use crate::evaluate::Estimate;
use crate::evaluate::metrics::YEARLY_COST;
use crate::scenario::Currency;

pub(crate) fn sentence(comparison: &Comparison, currency: &Currency) -> String {
    let (verdict, recommendation) = (&comparison.verdict, &comparison.advice.recommendation);
    let leader = &recommendation.entries[verdict.leader].evaluation;
    let name = recommendation.name(verdict.leader);
    let rival = recommendation.name(verdict.rival);
    let among = match comparison.entered {
        2 => "Of the two models",
        _ => "Of the models and the layouts added to them",
    };
    let mut entered = recommendation.evaluations().take(comparison.entered);
    let none_serves = entered.all(|evaluation| evaluation.serves_nobody());
    let opening = match verdict.basis {
        Basis::SameLayout => return "Both models give the same layout.".to_owned(),
        _ if none_serves => return format!("{among}, none serves a trip."),
        Basis::TripsServed | Basis::LostHours => format!("{among}, the {name} layout wins."),
        Basis::Tie => format!("{among}, none wins, and the {name} layout leads."),
        Basis::NoInterval => format!("{among}, none wins yet."),
    };
    let mut sentences = vec![opening, grounds(verdict, rival, &period(leader.setup()))];
    sentences.extend(weight(comparison, currency));
    if let Some((_, planned)) = &comparison.planned {
        let finding = match planned.winner() {
            None => "there is no winner".to_owned(),
            winner if winner == verdict.winner() => "the same layout wins".to_owned(),
            Some(winner) => format!("the {} layout wins", recommendation.name(winner)),
        };
        sentences.push(format!(
            "That is under the rules dispatcher; under the planner, {finding}."
        ));
    }
    sentences.join(" ")
}

/// What the verdict is worth in money, where that should change what a reader makes of it.
fn weight(comparison: &Comparison, currency: &Currency) -> Option<String> {
    let (verdict, recommendation) = (&comparison.verdict, &comparison.advice.recommendation);
    let evaluations = Vec::from_iter(recommendation.evaluations());
    let saving = evaluations[verdict.rival].minus(evaluations[verdict.leader], &YEARLY_COST);
    let margin = evaluations[verdict.leader].margin();
    let (amount, least) = (money(saving, currency), roughly(margin, currency));
    Some(match verdict.basis {
        Basis::SameLayout | Basis::NoInterval => return None,
        Basis::Tie if saving.is_within(margin) => {
            format!("Their yearly costs are within the margin of {least}.")
        }
        Basis::Tie if saving.is_positive() || saving.is_negative() => {
            let cheaper = match saving.mean > 0.0 {
                true => recommendation.name(verdict.leader),
                false => recommendation.name(verdict.rival),
            };
            format!("With money counted, the {cheaper} layout costs {amount} a year less.")
        }
        Basis::Tie => {
            format!("Their yearly costs differ by {amount}, so they may be far from equal.")
        }
        _ if saving.mean.abs() <= margin => format!(
            "That lead is too small to matter: their yearly costs differ by {amount}, and the margin is {least}."
        ),
        _ if saving.mean < 0.0 => {
            format!("But with building and charging counted, it costs {amount} a year more.")
        }
        _ => return None,
    })
}

/// How a verdict's leader compares with its rival.
fn grounds(verdict: &Verdict, rival: &str, period: &str) -> String {
    let change = |difference: Estimate, noun: &str| match difference.mean {
        0.0 => format!("no more {noun} {period}"),
        ..0.0 => format!("{} fewer {noun} {period}", size(difference)),
        _ => format!("{} more {noun} {period}", size(difference)),
    };
    let served = change(verdict.served, "trips");
    let lost = change(verdict.lost_hours, "hours");
    let is_clear = verdict.lost_hours.is_positive() || verdict.lost_hours.is_negative();
    let lost_is_noise = only_if(!is_clear, ", which is within noise");
    match verdict.basis {
        Basis::TripsServed => format!(
            "It serves {served} than the {rival} layout. It loses {lost} driving to stations and queueing{lost_is_noise}."
        ),
        Basis::LostHours => format!(
            "It loses {lost} driving to stations and queueing than the {rival} layout. It serves {served}, which is within noise."
        ),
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
