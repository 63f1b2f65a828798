//! What to build, how sure that is and what it depends on, in plain sentences and as JSON.

use serde_json::{Value, json};

use super::figures::{self, brief, figure, money, price, roughly};
use super::layout;
use crate::evaluate::binding::Binding;
use crate::evaluate::compare::Comparison;
use crate::evaluate::metrics::{OUT_OF_RANGE, REQUESTS, SERVED_SHARE, UTILISATION};
use crate::evaluate::money::DAYS_A_YEAR;
use crate::evaluate::standing::Standing;
use crate::evaluate::stress::{Case, Regret, Stress};
use crate::region::Region;
use crate::scenario::{Currency, Scenario};
use crate::study::words::count;

/// A comparison, ready to be put into words.
pub(crate) struct Advice<'a> {
    pub region: &'a Region,
    pub scenario: &'a Scenario,
    pub comparison: &'a Comparison,
}

impl Advice<'_> {
    pub fn currency(&self) -> &Currency {
        &self.scenario.money.currency
    }

    /// What to build, and for how much.
    pub fn action(&self) -> String {
        let contest = &self.comparison.contest;
        let (score, name) = (
            contest.recommended(),
            self.comparison.name(contest.choice()),
        );
        let price = price(self.region, score, self.currency());
        if contest.scores.iter().all(|score| score.serves_nobody()) {
            return "Build nothing yet: no layout serves a single trip. Check the range, the demand and the files' units.".to_owned();
        }
        if let Some(shortfall) = score.shortfall {
            let why = figures::shortfall(shortfall, score);
            return format!(
                "Every layout is overloaded: {why}. The least bad is the {name} layout: {price}."
            );
        }
        match contest.recommendation.decision.standing {
            Standing::Better | Standing::AsGood
                if score.layout.new_terminals(&self.region.sites) == 0 =>
            {
                "Build nothing: the existing terminals will do.".to_owned()
            }
            Standing::Undecided => format!("Undecided, but the {name} layout leads: {price}."),
            Standing::Better | Standing::AsGood => format!("Build the {name} layout: {price}."),
        }
    }

    /// How it stands against its closest rival.
    pub fn standing(&self) -> Option<String> {
        let contest = &self.comparison.contest;
        let (decision, own, currency) = (
            &contest.recommendation.decision,
            contest.recommended(),
            self.currency(),
        );
        if own.serves_nobody() {
            return None;
        }
        let Some(rival) = decision.rival else {
            return Some("No other layout was found to set against it.".to_owned());
        };
        let (name, margin) = (
            self.comparison.name(rival),
            roughly(decision.margin, currency),
        );
        let side = if decision.saving.mean < 0.0 {
            "more"
        } else {
            "less"
        };
        let difference = format!(
            "it costs {} a year {side}",
            money(decision.saving, currency)
        );
        let runs = count(decision.replications, "paired replication");
        let mut text = match decision.standing {
            Standing::Better if self.comparison.is_plan => format!(
                "It is better than the best of the layouts that it was held against, the {name} layout: {difference} ({runs}), and the least difference worth acting on is {margin}."
            ),
            Standing::Better => format!(
                "It is better than its closest rival, the {name} layout: {difference} ({runs}), and the least difference worth acting on is {margin}."
            ),
            Standing::AsGood => {
                let choice = if own.cost < contest.scores[rival].cost {
                    "It is the cheaper to build"
                } else {
                    "Either will do"
                };
                format!(
                    "It is as good as the {name} layout: {difference} ({runs}), which is within the margin of {margin}. {choice}."
                )
            }
            Standing::Undecided if decision.replications < 2 => format!(
                "One replication cannot tell it from the {name} layout: leave out --replications."
            ),
            Standing::Undecided => format!(
                "Against the {name} layout {difference} ({runs}). That shows neither that it is better nor that the two are within the margin of {margin}; --replications {} would narrow it.",
                (4 * decision.replications).min(10_000)
            ),
        };
        if self.comparison.is_plan {
            // A plan's rivals differ in size and price, which a name does not tell.
            let price = price(self.region, &contest.scores[rival], currency);
            text += &format!(" The {name} layout is {price}.");
        }
        let overloaded = self
            .comparison
            .named_scores()
            .filter(|(_, score)| score.is_overloaded());
        let overloaded: Vec<&str> = overloaded.map(|(name, _)| name).collect();
        if !own.is_overloaded() && !overloaded.is_empty() {
            text += &format!(" Overloaded, and so ruled out: {}.", overloaded.join(", "));
        }
        Some(text)
    }

    /// What having built the recommended layout would cost in one case.
    pub fn regret(&self, case: &Case, regret: &Regret) -> Option<String> {
        let (days, span) = if case.lasts {
            (DAYS_A_YEAR, "a year")
        } else {
            (1.0, "a day")
        };
        Some(format!(
            "{} {span}",
            money(regret.cost?.scaled(days / DAYS_A_YEAR), self.currency())
        ))
    }

    /// The assumptions under which another layout is better, and what being wrong would cost.
    pub fn dependence(&self) -> Option<String> {
        let (comparison, choice) = (self.comparison, self.comparison.contest.choice());
        let own = comparison.contest.recommended();
        if comparison.stresses.is_empty() || own.runs.len() < 2 || own.serves_nobody() {
            return None;
        }
        let reversal = |(stress, regret): (&Stress, Regret)| {
            let (clause, best) = (stress.case.clause, comparison.name(regret.best));
            match self.regret(&stress.case, &regret) {
                None => {
                    format!("{clause}, it has no terminal left and the {best} layout is better")
                }
                Some(_) if regret.cost.is_some_and(|cost| !cost.is_positive()) => {
                    format!("{clause}, it is overloaded and the {best} layout is not")
                }
                Some(cost) => format!("{clause}, the {best} layout is better by {cost}"),
            }
        };
        let reversals: Vec<String> = comparison.reversals().map(reversal).collect();
        let mut text = format!(
            "This assumes that when taxis need charge, {}. ",
            figures::way(&own.setup)
        );
        text += &if reversals.is_empty() {
            "No other layout compared is clearly better however they choose, nor in winter, with more demand, less range or a station lost.".to_owned()
        } else {
            format!(
                "The advice depends on the assumptions: {}.",
                reversals.join("; ")
            )
        };
        let overloads = comparison.stresses.iter().filter(|stress| {
            stress.scores[choice]
                .as_ref()
                .is_some_and(|score| score.is_overloaded())
        });
        let overloads: Vec<&str> = overloads.map(|stress| stress.case.clause).collect();
        if !own.is_overloaded() && !overloads.is_empty() {
            text += &format!(" It would be overloaded {}.", overloads.join(", or "));
        }
        Some(text)
    }

    /// What the yearly cost is made of, and over what values of an hour the choice stays.
    pub fn costs(&self) -> Option<String> {
        let (contest, currency) = (&self.comparison.contest, self.currency());
        let (own, yearly) = (contest.recommended(), contest.recommended().yearly());
        let [total, building, lost, plugged, unserved] = [
            yearly.total(),
            yearly.building,
            yearly.lost_hours,
            yearly.plugged_hours,
            yearly.unserved,
        ]
        .map(|amount| roughly(amount, currency));
        let value = |amount: f64| currency.around(&brief(amount));
        let (lowest, highest) = contest.recommendation.hour_values;
        let range = match (lowest > 0.0, highest) {
            (false, None) => "whatever an hour is worth".to_owned(),
            (false, Some(highest)) => format!("while an hour is worth up to {}", value(highest)),
            (true, None) => format!("while an hour is worth {} or more", value(lowest)),
            (true, Some(highest)) => format!(
                "while an hour is worth from {} to {}",
                value(lowest),
                value(highest)
            ),
        };
        let decision = &contest.recommendation.decision;
        let stays = match (decision.rival, decision.standing) {
            _ if self.comparison.is_plan => " Other values call for another plan.".to_owned(),
            (None, _) => String::new(),
            (_, Standing::Undecided) => {
                format!(" Of the layouts compared, it stays ahead, within noise, {range}.")
            }
            _ => format!(" Of the layouts compared, it stays the choice {range}."),
        };
        let power = [
            (yearly.electricity, "electricity"),
            (yearly.demand_charge, "the stations' peaks"),
        ];
        let power: String = power
            .iter()
            .filter(|part| part.0 != 0.0)
            .map(|(amount, what)| format!(" {} for {what},", roughly(*amount, currency)))
            .collect();
        let unpriced = if self.region.operation.tariff.is_some() {
            ""
        } else {
            ", and leaves out electricity, for want of a --tariff"
        };
        (!own.serves_nobody()).then(|| format!(
            "Its yearly cost is {total}: {building} for building,{power} {lost} for hours lost driving to stations and waiting, {plugged} for hours plugged in and {unserved} for requests not served. That values an hour at {} and a trip at {}{unpriced}.{stays}",
            value(own.prices.hour),
            value(own.prices.trip),
        ))
    }

    /// What holds service back, where it is poor and the cause is plain.
    pub fn shortage(&self) -> Option<String> {
        let score = self.comparison.contest.recommended();
        let served = |share| figure(share, SERVED_SHARE.style);
        let recorded = match (
            &self.region.operation.fit,
            self.comparison.binding.as_ref()?,
        ) {
            (Some(fit), Binding::Dispatcher(_) | Binding::Fleet(_))
                if fit.drivers.is_some()
                    && fit.overruled.is_empty()
                    && !self.scenario.is_given("daily_trips")
                    && score.mean(&OUT_OF_RANGE) < 0.02 * score.mean(&REQUESTS) =>
            {
                " The real fleet made all of these trips, so this is mostly the simulated dispatching's shortfall, not the price of charging."
            }
            _ => "",
        };
        let finding = match self.comparison.binding.as_ref()? {
            Binding::Terminals => {
                "More terminals would serve more; `chargesite sweep` shows by how much".to_owned()
            }
            Binding::Dispatcher(other) => format!(
                "The dispatcher is what binds: with {} the same taxis and terminals serve {}",
                other.flags,
                served(other.served_share)
            ),
            Binding::Fleet(other) => format!(
                "The best dispatching tried ({}) serves {}, so more taxis are likely to help more than more terminals; `chargesite sweep` shows by how much",
                other.flags,
                served(other.served_share)
            ),
        };
        Some(format!(
            "Only {:.0}% of the requests are served, with the terminals in use {:.0}% of the time. {finding}.{recorded}",
            score.mean(&SERVED_SHARE) * 100.0,
            score.mean(&UTILISATION) * 100.0
        ))
    }

    /// Says so where the terminals mostly stand empty.
    pub fn surplus(&self) -> Option<String> {
        let (score, yearly) = (
            self.comparison.contest.recommended(),
            self.comparison.contest.recommended().yearly(),
        );
        (score.mean(&UTILISATION) < 0.15 && yearly.building > yearly.lost_hours && !score.serves_nobody()).then(|| {
            format!(
                "The terminals are in use only {:.0}% of the time, and cost more than the hours that are lost. A smaller budget may cost less in all; `chargesite sweep` shows by how much.",
                score.mean(&UTILISATION) * 100.0
            )
        })
    }

    /// How the table's intervals differ from the recommendation's.
    pub fn intervals(&self) -> String {
        let (contest, mut text) = (
            &self.comparison.contest,
            "Each ± in the table is a 95% interval.".to_owned(),
        );
        if contest.recommendation.looks > 1 && contest.recommendation.decision.rival.is_some() {
            text += " That of the recommendation is stricter, to allow for looking again while undecided";
            let more = contest.recommendation.decision.replications > contest.scores[0].runs.len();
            text += if more {
                ", and rests on more replications than the table."
            } else {
                "."
            };
        }
        text
    }

    /// The action, its standing and what it depends on.
    pub fn headline(&self) -> Vec<String> {
        [Some(self.action()), self.standing(), self.dependence()]
            .into_iter()
            .flatten()
            .collect()
    }

    pub fn json(&self) -> Value {
        let (comparison, contest) = (self.comparison, &self.comparison.contest);
        let (recommendation, own) = (&contest.recommendation, contest.recommended());
        let decision = &recommendation.decision;
        let stress = |stress: &Stress| {
            let (regret, score) = (
                stress.regret(decision.choice),
                stress.scores[decision.choice].as_ref(),
            );
            json!({
                "name": stress.case.key,
                "holds": regret.is_none_or(|regret| !regret.is_sure),
                "best": comparison.name(regret.map_or(decision.choice, |regret| regret.best)),
                "yearly_regret": regret.and_then(|regret| regret.cost),
                "overloaded": score.is_none_or(|score| score.is_overloaded()),
                "settled": score.map(|score| score.is_settled),
                "replications": score.map(|score| score.runs.len()),
                "metrics": score.map(figures::metrics_json),
            })
        };
        let result = json!({
            "name": comparison.name(decision.choice),
            "layout": layout::json(self.region, &own.layout),
            "standing": decision.standing,
            "depends_on": comparison.reversals().map(|(stress, _)| stress.case.key).collect::<Value>(),
            "cost": own.cost,
            "currency": self.currency().0,
            "metrics": figures::metrics_json(own),
            "rival": decision.rival.map(|rival| comparison.name(rival)),
            "yearly_saving": decision.rival.map(|_| decision.saving),
            "margin": decision.margin,
            "replications": decision.replications,
            "looks": recommendation.looks,
            "hour_value_range": recommendation.hour_values,
            "stress": comparison.stresses.iter().map(stress).collect::<Value>(),
            "sentence": self.headline().join(" "),
        });
        figures::with_state(result, own)
    }
}
