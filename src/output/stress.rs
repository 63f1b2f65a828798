//! What other assumptions do to a recommendation, as a table, as sentences and as JSON.

use serde_json::{Value, json};

use super::figures;
use super::phrases::{figure, money, more_or_less, only_if, percent, row, signed, whole_percent};
use super::table::{Section, headed};
use crate::analysis::advice::Advice;
use crate::analysis::stress::{Finding, Stress};
use crate::evaluate::cost::DAYS_A_YEAR;
use crate::evaluate::metrics::{SERVED_SHARE, Style};
use crate::evaluate::{Estimate, Evaluation};
use crate::scenario::Currency;

/// A hardship is told on the first page if it raises the cost of a day by this share.
const TELLING: f64 = 0.1;

fn chosen<'a>(advice: &Advice, stress: &'a Stress) -> Option<&'a Evaluation> {
    stress.evaluations[advice.recommendation.decision.choice].as_ref()
}

/// What having built the recommended layout would cost in a year that has the case's days.
fn yearly_regret(stress: &Stress, amount: Estimate, currency: &Currency) -> String {
    let amount = money(amount, currency);
    match stress.case.days {
        DAYS_A_YEAR => format!("{amount} a year"),
        days => format!("{amount} in a year with {days} such days"),
    }
}

pub(super) fn section(advice: &Advice, currency: &Currency) -> Option<Section> {
    let (recommendation, normal) = (&advice.recommendation, advice.recommendation.best());
    let service = |evaluation: &Evaluation| {
        let wait = figure(evaluation.wait_min(), Style::Decimal);
        [percent(evaluation.mean(&SERVED_SHARE)), wait]
    };
    let line = |stress: &Stress| {
        let finding = match stress.finding {
            Finding::Stands => "none".to_owned(),
            Finding::DoesNotPay => "none: it does not pay".to_owned(),
            Finding::Reversed { best, regret } => match (recommendation.name(best), regret) {
                (best, Some(amount)) if amount.is_positive() => {
                    format!("{best}, by {}", yearly_regret(stress, amount, currency))
                }
                (best, _) => best.to_owned(),
            },
        };
        let label = &stress.case.label;
        let Some((evaluation, effect)) = chosen(advice, stress).zip(stress.effect) else {
            let cells = [finding].into_iter().chain(vec![String::new(); 4]);
            return row(format!("{label} (no terminal left)"), cells);
        };
        let label = match (evaluation.is_overloaded(), evaluation.is_settled()) {
            (true, _) => format!("{label} (overloaded)"),
            (_, false) => format!("{label} (not settled)"),
            _ => label.to_string(),
        };
        let rise = effect.extra_share * 100.0;
        let cost = format!("{} ({rise:+.0}%)", signed(effect.extra_cost));
        let cells = [finding, cost, signed(effect.extra_trips_lost)];
        row(label, cells.into_iter().chain(service(evaluation)))
    };
    let header = [
        "Case",
        "Clearly better",
        "Cost a day",
        "Trips lost",
        "Served",
        "Wait, min",
    ];
    let usual = vec![String::new(); 3].into_iter().chain(service(normal));
    let mut rows = headed(&header, advice.stresses.iter().map(line));
    rows.insert(1, row("As assumed", usual));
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
    let was_overloaded = recommendation.best().is_overloaded();
    let mut list = |opening: &str, clause: &dyn Fn(&Stress) -> Option<String>| {
        let clauses = Vec::from_iter(advice.stresses.iter().filter_map(clause));
        sentences
            .extend((!clauses.is_empty()).then(|| format!("{opening} {}.", clauses.join("; "))));
    };
    let rise = |stress: &Stress| {
        let share = stress.effect?.extra_share;
        let (size, direction) = (whole_percent(share.abs()), more_or_less(share));
        Some(format!("{size} {direction} {}", stress.case.clause))
    };
    list("A day costs", &|stress| {
        let effect = stress.effect?;
        let is_telling = effect.extra_cost.is_positive() && effect.extra_share >= TELLING;
        rise(stress).filter(|_| is_telling && stress.finding != Finding::DoesNotPay)
    });
    list("It would be overloaded", &|stress| {
        let is_new = chosen(advice, stress)?.is_overloaded() && !was_overloaded;
        is_new.then(|| stress.case.clause.to_owned())
    });
    list("Taxis would have nowhere to charge", &|stress| {
        let has_no_terminal = stress.effect.is_none();
        has_no_terminal.then(|| stress.case.clause.to_owned())
    });
    list("Working otherwise does not pay: a day costs", &|stress| {
        let is_clear = stress.effect?.extra_cost.is_positive();
        rise(stress).filter(|_| is_clear && stress.finding == Finding::DoesNotPay)
    });
    list("The advice depends on the assumptions:", &|stress| {
        let Finding::Reversed { best, regret } = stress.finding else {
            return None;
        };
        let (clause, best) = (stress.case.clause, recommendation.name(best));
        Some(match regret {
            None => format!("{clause}, it has no terminal left and the {best} layout is better"),
            Some(amount) if !amount.is_positive() => {
                format!("{clause}, it is overloaded and the {best} layout is not")
            }
            Some(amount) => {
                let amount = yearly_regret(stress, amount, currency);
                format!("{clause}, the {best} layout is better by {amount}")
            }
        })
    });
    sentences.extend(advice.reversals().next().is_none().then(|| {
        let winter = only_if(advice.stresses.iter().any(|own| own.case.key == "winter"), "in winter, ");
format!("No other layout compared is clearly better {winter}with more demand, less range or a station lost, nor under a way of working that pays.")
    }));
    sentences
}

pub(super) fn json(advice: &Advice, stress: &Stress) -> Value {
    let (recommendation, own) = (&advice.recommendation, chosen(advice, stress));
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
