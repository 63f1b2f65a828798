//! What other assumptions do to a recommendation, as a table, as sentences and as JSON.

use serde_json::{Value, json};

use super::figures;
use super::phrases::{figure, money, more_or_less, percent, row, signed};
use super::table::Section;
use crate::analysis::advice::Advice;
use crate::analysis::stress::{Finding, Stress};
use crate::evaluate::cost::DAYS_A_YEAR;
use crate::evaluate::metrics::{SERVED_SHARE, Style};
use crate::evaluate::{Estimate, Evaluation};
use crate::scenario::Currency;

/// A hardship is told on the first page if it raises the cost of a day by this share.
const TELLING: f64 = 0.1;

fn own<'a>(advice: &Advice, stress: &'a Stress) -> Option<&'a Evaluation> {
    stress.evaluations[advice.recommendation.decision.choice].as_ref()
}

/// What having built the recommended layout would cost in a year that has the case's days.
fn regret(stress: &Stress, amount: Estimate, currency: &Currency) -> String {
    match stress.case.days {
        DAYS_A_YEAR => format!("{} a year", money(amount, currency)),
        days => format!(
            "{} in a year with {days} such days",
            money(amount, currency)
        ),
    }
}

pub(super) fn section(advice: &Advice, currency: &Currency) -> Option<Section> {
    let (recommendation, normal) = (&advice.recommendation, advice.recommendation.best());
    let service = |own: &Evaluation| {
        [
            percent(own.mean(&SERVED_SHARE)),
            figure(own.wait_min(), Style::Decimal),
        ]
    };
    let line = |stress: &Stress| {
        let finding = match stress.finding {
            Finding::Stands => "none".to_owned(),
            Finding::DoesNotPay => "none: it does not pay".to_owned(),
            Finding::Reversed {
                best,
                regret: Some(amount),
            } if amount.is_positive() => {
                format!(
                    "{}, by {}",
                    recommendation.name(best),
                    regret(stress, amount, currency)
                )
            }
            Finding::Reversed { best, .. } => recommendation.name(best).to_owned(),
        };
        let Some((own, effect)) = own(advice, stress).zip(stress.effect) else {
            return row(
                format!("{} (no terminal left)", stress.case.label),
                [finding].into_iter().chain(vec![String::new(); 4]),
            );
        };
        let state = match (own.is_overloaded(), own.is_settled()) {
            (true, _) => " (overloaded)",
            (_, false) => " (not settled)",
            _ => "",
        };
        let cost = format!(
            "{} ({:+.0}%)",
            signed(effect.extra_cost),
            effect.extra_share * 100.0
        );
        let cells = [finding, cost, signed(effect.extra_trips_lost)];
        row(
            format!("{}{state}", stress.case.label),
            cells.into_iter().chain(service(own)),
        )
    };
    let header = [
        "Clearly better",
        "Cost a day",
        "Trips lost",
        "Served",
        "Wait, min",
    ];
    let usual = vec![String::new(); 3].into_iter().chain(service(normal));
    let mut rows = vec![
        row("Case", header.map(str::to_owned)),
        row("As assumed", usual),
    ];
    rows.extend(advice.stresses.iter().map(line));
    let rivals = match recommendation.is_plan {
        true => {
            "It is held against those layouts of \"What it saves\" that are near enough to overtake it, not against a plan made for that case."
        }
        false => "Where a station is lost, each layout loses its own busiest.",
    };
    (!advice.stresses.is_empty()).then(|| Section {
        id: "stress",
        title: "If the assumptions are wrong",
        note: format!(
            "The figures are the {} layout's. Cost, in {}, and trips lost are what a day of the case adds to a normal day. The wait is for a terminal. {rivals}",
            recommendation.chosen().name,
            currency.0
        ),
        rows,
        text_columns: 2,
        sites: Vec::new(),
    })
}

/// What the hardships cost, which ways of working do not pay, and where another layout is better.
pub(super) fn sentences(advice: &Advice, currency: &Currency) -> Vec<String> {
    let (recommendation, mut sentences) = (&advice.recommendation, Vec::new());
    let mut list = |opening: &str, clause: &dyn Fn(&Stress) -> Option<String>| {
        let clauses = Vec::from_iter(advice.stresses.iter().filter_map(clause));
        sentences
            .extend((!clauses.is_empty()).then(|| format!("{opening} {}.", clauses.join("; "))));
    };
    let rise = |stress: &Stress| {
        let effect = stress.effect?;
        let share = effect.extra_share;
        Some(format!(
            "{:.0}% {} {}",
            share.abs() * 100.0,
            more_or_less(share),
            stress.case.clause
        ))
    };
    list("A day costs", &|stress| {
        let is_telling = stress
            .effect
            .is_some_and(|own| own.extra_cost.is_positive() && own.extra_share >= TELLING);
        rise(stress).filter(|_| is_telling && stress.finding != Finding::DoesNotPay)
    });
    list("It would be overloaded", &|stress| {
        let is_new = own(advice, stress)?.is_overloaded() && !recommendation.best().is_overloaded();
        is_new.then(|| stress.case.clause.to_owned())
    });
    list("Taxis would have nowhere to charge", &|stress| {
        stress
            .effect
            .is_none()
            .then(|| stress.case.clause.to_owned())
    });
    list("Working otherwise does not pay: a day costs", &|stress| {
        rise(stress).filter(|_| stress.finding == Finding::DoesNotPay)
    });
    list("The advice depends on the assumptions:", &|stress| {
        let Finding::Reversed {
            best,
            regret: amount,
        } = stress.finding
        else {
            return None;
        };
        let (clause, best) = (stress.case.clause, recommendation.name(best));
        Some(match amount {
            None => format!("{clause}, it has no terminal left and the {best} layout is better"),
            Some(amount) if !amount.is_positive() => {
                format!("{clause}, it is overloaded and the {best} layout is not")
            }
            Some(amount) => format!(
                "{clause}, the {best} layout is better by {}",
                regret(stress, amount, currency)
            ),
        })
    });
    sentences.extend(advice.reversals().next().is_none().then(|| {
        "No other layout compared is clearly better in winter, with more demand, less range or a station lost, nor under a way of working that pays.".to_owned()
    }));
    sentences
}

pub(super) fn json(advice: &Advice, stress: &Stress) -> Value {
    let (recommendation, own) = (&advice.recommendation, own(advice, stress));
    let (best, regret) = match stress.finding {
        Finding::Reversed { best, regret } => (best, regret),
        _ => (recommendation.decision.choice, None),
    };
    json!({
        "name": stress.case.key,
        "holds": best == recommendation.decision.choice,
        "finding": stress.finding.name(),
        "best": recommendation.name(best),
        "yearly_regret": regret,
        "days_a_year": stress.case.days,
        "against_a_normal_day": stress.effect,
        "overloaded": own.is_none_or(Evaluation::is_overloaded),
        "settled": own.map(Evaluation::is_settled),
        "replications": own.map(Evaluation::replications),
        "metrics": own.map(figures::metrics_json),
    })
}
