//! What to build, how sure that is and what it depends on, in plain sentences and as JSON.

use serde_json::{Value, json};

use super::figures::{self, price};
use super::phrases::{brief, figure, money, more_or_less, only_if, roughly, whole_percent};
use super::{assumptions, check, fleet, layout, stress, year};
use crate::analysis::advice::Advice;
use crate::analysis::bottleneck::Bottleneck;
use crate::analysis::recommendation::Recommendation;
use crate::evaluate::metrics::{CHARGING_COST, OUT_OF_RANGE, REQUESTS, SERVED_SHARE, UTILISATION};
use crate::evaluate::selection::Standing;
use crate::region::Region;
use crate::scenario::{Currency, Scenario};
use crate::study::words::count;

/// Advice with the study that it is about, ready to be put into words.
pub(crate) struct AdviceView<'a> {
    pub region: &'a Region,
    pub scenario: &'a Scenario,
    pub advice: &'a Advice,
    pub recommendation: &'a Recommendation,
}

impl<'a> AdviceView<'a> {
    pub fn new(region: &'a Region, scenario: &'a Scenario, advice: &'a Advice) -> Self {
        Self {
            region,
            scenario,
            advice,
            recommendation: &advice.recommendation,
        }
    }

    pub fn currency(&self) -> &Currency {
        &self.scenario.money.currency
    }

    /// What to build, and for how much. It says "Build" only where a planner could act on that.
    pub fn action(&self) -> String {
        let (recommendation, best) = (self.recommendation, self.recommendation.best());
        let name = &recommendation.chosen().name;
        let price = price(self.region, best, self.currency());
        if recommendation.evaluations().all(|own| own.serves_nobody()) {
            return "No advice yet: no layout serves a single trip. Check the range, the demand and the files' units.".to_owned();
        }
        if let Some(shortfall) = best.shortfall() {
            let why = figures::shortfall(shortfall, best);
            return format!(
                "Every layout is overloaded: {why}. The least bad is the {name} layout: {price}."
            );
        }
        let builds = best.layout.new_terminals(&self.region.sites) > 0;
        let operation = &self.region.operation;
        let on_offer = operation.chargers.iter().take(operation.on_offer);
        let cheapest = on_offer.map(|kind| kind.cost).fold(f64::INFINITY, f64::min);
        let too_little = self.scenario.plan.budget.filter(|&sum| sum < cheapest);
        if let Some(budget) = too_little.filter(|_| recommendation.is_plan && !builds) {
            let budget = self.currency().amount(budget);
            return format!(
                "A budget of {budget} buys nothing, so the fleet has only the existing terminals."
            );
        }
        let choice = match builds {
            true => format!("the {name} layout: {price}"),
            false => "to add nothing to the existing terminals".to_owned(),
        };
        let served = best.mean(&SERVED_SHARE);
        match recommendation.decision.standing {
            _ if served < 0.5 => format!(
                "Check the fleet and the demand first: only {:.0}% of the requests are served. As they stand, the choice is {choice}.",
                served * 100.0
            ),
            Standing::Undecided if !recommendation.is_plan => {
                format!("Undecided, but the {name} layout leads: {price}.")
            }
            _ if fleet::is_default_car(self.region, self.scenario) => {
                format!("Name your car first. For the default car of 2012, the choice is {choice}.")
            }
            _ if builds => format!("Build {choice}."),
            _ => "Build nothing: the existing terminals will do.".to_owned(),
        }
    }

    /// What charging costs, on which day most, and what the figures leave out.
    pub fn charging(&self) -> Option<String> {
        let best = self.recommendation.best();
        (!best.serves_nobody()).then(|| year::summary(best, self.currency()))
    }

    /// How it stands against its closest rival.
    pub fn standing(&self) -> Option<String> {
        let (recommendation, currency) = (self.recommendation, self.currency());
        let (decision, own) = (&recommendation.decision, recommendation.best());
        if own.serves_nobody() {
            return None;
        }
        let Some(rival) = decision.rival else {
            return Some(
                "No other layout that keeps the limits was found to set against it.".to_owned(),
            );
        };
        let saving = recommendation.savings[rival];
        let other = &recommendation.entries[rival].evaluation;
        let name = recommendation.name(rival);
        let margin = roughly(decision.margin, currency);
        let difference = format!(
            "it costs {} a year {} ({})",
            money(saving.amount, currency),
            more_or_less(-saving.amount.mean),
            count(saving.replications, "paired replication")
        );
        let tie_break = match own.cost < other.cost {
            true => "It is the cheaper to build",
            false => "Either will do",
        };
        let mut text = match decision.standing {
            Standing::Better => format!(
                "It is better than its closest rival, the {name} layout: {difference}, and the least difference worth acting on is {margin}."
            ),
            Standing::AsGood => format!(
                "It is as good as the {name} layout: {difference}, which is within the margin of {margin}. {tie_break}."
            ),
            Standing::Undecided if saving.replications < 2 => format!(
                "One replication cannot tell it from the {name} layout: leave out --replications."
            ),
            Standing::Undecided => format!(
                "Against the {name} layout {difference}. That shows neither that it is better nor that the two are within the margin of {margin}; --replications {} would narrow it.",
                (4 * saving.replications).min(10_000)
            ),
        };
        if recommendation.is_plan {
            // A plan's rivals differ in size and price, which a name does not tell.
            let price = price(self.region, other, currency);
            text += &format!(" The {name} layout is {price}.");
        }
        for (name, evaluation) in recommendation.named() {
            if let Some(shortfall) = evaluation.shortfall().filter(|_| !own.is_overloaded()) {
                text += &match shortfall.is_local {
                    true => format!(" Some stations of the {name} layout are overloaded."),
                    false => format!(" The {name} layout cannot supply the fleet."),
                };
            }
        }
        Some(text)
    }

    /// What other assumptions would do to it, and under which another layout is better.
    pub fn dependence(&self) -> Option<String> {
        let best = self.recommendation.best();
        if self.advice.stresses.is_empty() || best.replications() <= 1 || best.serves_nobody() {
            return None;
        }
        let way = figures::way(best.setup());
        let findings = stress::sentences(self.advice, self.currency()).join(" ");
        Some(format!(
            "This assumes that when taxis need charge, {way}. {findings}"
        ))
    }

    /// What the yearly cost is made of, and over what values of an hour the choice stays.
    pub fn costs(&self) -> Option<String> {
        let (recommendation, currency) = (self.recommendation, self.currency());
        let (own, yearly) = (recommendation.best(), recommendation.best().yearly());
        let rounded = |amount: f64| roughly(amount, currency);
        let [total, building] = [yearly.total(), yearly.building].map(rounded);
        let [lost, plugged, unserved] =
            [yearly.lost_hours, yearly.plugged_hours, yearly.unserved].map(rounded);
        let value = |amount: f64| currency.around(&brief(amount));
        let (lowest, highest) = recommendation.hour_values;
        let range = match ((lowest > 0.0).then(|| value(lowest)), highest.map(value)) {
            (None, None) => "whatever an hour is worth".to_owned(),
            (None, Some(high)) => format!("while an hour is worth up to {high}"),
            (Some(low), None) => format!("while an hour is worth {low} or more"),
            (Some(low), Some(high)) => format!("while an hour is worth from {low} to {high}"),
        };
        let decision = &recommendation.decision;
        let stays = match (decision.rival, decision.standing) {
            _ if recommendation.is_plan => " Other values call for another plan.".to_owned(),
            (None, _) => String::new(),
            (_, Standing::Undecided) => {
                format!(" Of the layouts compared, it stays ahead, within noise, {range}.")
            }
            _ => format!(" Of the layouts compared, it stays the choice {range}."),
        };
        let part = |amount: f64, what: &str| match amount {
            0.0 => String::new(),
            _ => format!(" {} for {what},", rounded(amount)),
        };
        let power = part(yearly.electricity, "electricity")
            + &part(yearly.demand_charge, "the stations' monthly peaks")
            + &part(
                yearly.off_shift_hours,
                "drivers' own time after their shifts",
            )
            + &part(
                yearly.site_outages.max(0.0),
                "the days on which a site is out",
            );
        let anyway = yearly.total() - own.mean(&CHARGING_COST);
        let anyway = match anyway > 0.1 * yearly.unserved {
            true => format!(
                " A fleet that never charged would lose {} in requests too.",
                rounded(anyway)
            ),
            false => String::new(),
        };
        let own_time = match yearly.off_shift_hours {
            0.0 => String::new(),
            _ => format!(" ({} after a shift)", value(own.prices.off_shift_hour)),
        };
        let unpriced = match self.region.operation.tariff {
            Some(_) => "",
            None => " Electricity is not included. Give --tariff to include it.",
        };
        (!own.serves_nobody()).then(|| format!(
            "Its yearly cost is {total}: {building} for building,{power} {lost} for hours lost driving to stations and waiting, {plugged} for hours plugged in and {unserved} for requests not served.{anyway} That values an hour at {}{own_time} and a trip at {}.{stays}{unpriced}",
            value(own.prices.hour),
            value(own.prices.trip),
        ))
    }

    /// What holds service back, where it is poor and the cause is plain.
    pub fn shortage(&self) -> Option<String> {
        let evaluation = self.recommendation.best();
        let served = |share| figure(share, SERVED_SHARE.style);
        let recorded = match (&self.region.operation.fit, self.advice.bottleneck.as_ref()?) {
            (Some(fit), Bottleneck::Dispatcher(_) | Bottleneck::Fleet(_))
                if fit.drivers.is_some()
                    && fit.overruled.is_empty()
                    && !self.scenario.is_given("daily_trips")
                    && evaluation.mean(&OUT_OF_RANGE) < 0.02 * evaluation.mean(&REQUESTS) =>
            {
                " The real fleet made all of these trips, so this is mostly the simulated dispatching's shortfall, not the price of charging."
            }
            _ => "",
        };
        let finding = match self.advice.bottleneck.as_ref()? {
            Bottleneck::Range(share) => format!(
                "Range is what binds: {:.0}% of the requests are too long, or too far from a station. More taxis would not serve them, but a station near them may",
                share * 100.0
            ),
            Bottleneck::Terminals => {
                "More terminals would serve more; `chargesite sweep` shows by how much".to_owned()
            }
            Bottleneck::Dispatcher(other) => format!(
                "The dispatcher is what binds: with {} the same taxis and terminals serve {}",
                other.flags,
                served(other.served_share)
            ),
            Bottleneck::Fleet(other) => format!(
                "The best dispatching tried ({}) serves {}, so more taxis are likely to help more than more terminals; `chargesite sweep` shows by how much",
                other.flags,
                served(other.served_share)
            ),
        };
        let share = |metric| whole_percent(evaluation.mean(metric));
        let (served, in_use) = (share(&SERVED_SHARE), share(&UTILISATION));
        Some(format!(
            "Only {served} of the requests are served, with the terminals in use {in_use} of the time. {finding}.{recorded}"
        ))
    }

    /// Says so where the terminals mostly stand empty.
    pub fn surplus(&self) -> Option<String> {
        let best = self.recommendation.best();
        let (in_use, yearly) = (best.mean(&UTILISATION), best.yearly());
        let is_idle = in_use < 0.15 && yearly.building > yearly.lost_hours;
        (is_idle && !best.serves_nobody()).then(|| format!(
            "The terminals are in use only {} of the time, and cost more than the hours that are lost. A smaller budget may cost less in all; `chargesite sweep` shows by how much.",
            whole_percent(in_use)
        ))
    }

    /// How the table's intervals differ from the recommendation's.
    pub fn intervals(&self) -> String {
        let recommendation = self.recommendation;
        let usual = "Each ± in the table is a 95% interval.";
        let rival = recommendation.decision.rival;
        let Some(rival) = rival.filter(|_| recommendation.looks > 1) else {
            return usual.to_owned();
        };
        let has_more =
            recommendation.savings[rival].replications > recommendation.best().replications();
        let more = only_if(has_more, ", and rests on more replications than the table");
        format!(
            "{usual} That of the recommendation is stricter, to allow for looking again while undecided{more}."
        )
    }

    /// The action, its standing and what it depends on.
    pub fn headline(&self) -> Vec<String> {
        let sentences = [Some(self.action()), self.standing(), self.dependence()];
        sentences.into_iter().flatten().collect()
    }

    pub fn json(&self) -> Value {
        let (advice, recommendation, own) =
            (self.advice, self.recommendation, self.recommendation.best());
        let decision = &recommendation.decision;
        let saving = recommendation.savings[decision.rival.unwrap_or(decision.choice)];
        let result = json!({
            "name": recommendation.chosen().name,
            "layout": layout::json(self.region, &own.layout),
            "standing": decision.standing,
            "depends_on": advice.reversals().map(|stress| stress.case.key).collect::<Value>(),
            "cost": own.cost,
            "currency": self.currency().0,
            "metrics": figures::metrics_json(own),
            "rival": decision.rival.map(|rival| recommendation.name(rival)),
            "yearly_saving": decision.rival.map(|_| saving.amount),
            "margin": decision.margin,
            "replications": saving.replications,
            "looks": recommendation.looks,
            "hour_value_range": recommendation.hour_values,
            "stress": advice.stresses.iter().map(|own| stress::json(advice, own)).collect::<Value>(),
            "sentence": self.headline().join(" "),
        });
        figures::with_state(result, own)
    }

    /// Adds the keys that say what a result rests on.
    pub fn with_basis(&self, mut result: Value) -> Value {
        let (region, best) = (self.region, self.recommendation.best());
        result["travel"] = region.travel.describe().into();
        result["simulation"] = figures::conditions_json(best.setup(), best.replications());
        result["assumptions"] =
            assumptions::json(&assumptions::of(self.scenario, self.recommendation));
        result["inputs"] = check::json(&region.readings);
        result["warnings"] = json!([&region.warnings[..], &self.advice.cautions].concat());
        figures::with_fleet(result, region, self.scenario, Some(best))
    }
}
