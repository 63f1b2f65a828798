//! Reasons to distrust a layout's simulated figures.

use crate::evaluate::Evaluation;
use crate::evaluate::metrics::{KWH_CHARGED, KWH_HOME, KWH_USED, OUT_OF_RANGE, REQUESTS, ratio};
use crate::scenario::Charging;
use crate::sim::{Dispatcher, Mileage};

pub(crate) fn of(evaluation: &Evaluation) -> Vec<String> {
    let (setup, requests) = (evaluation.setup(), evaluation.mean(&REQUESTS));
    let out_of_range = ratio(evaluation.mean(&OUT_OF_RANGE), requests);
    let cautions = [
        (!evaluation.is_settled()).then(|| unsettled(evaluation)),
        unreached_km(evaluation),
(setup.calendar.is_weekly && setup.measured_days() < 7.0).then(|| "the replay stops short of a week, so any yearly cost is scaled up from only some of its days; give --days 7 or more".to_owned()),
        (setup.dispatcher == Dispatcher::Planner && setup.charging != Charging::Visible)
            .then(|| "--charging has no effect under the planner, which reserves terminals".to_owned()),
        evaluation.depot_load().map(|load| {
            format!(
                "the depot's own chargers draw up to {:.0} kW. They are taken to exist, one for each car and on a connection of their own, so they keep no max_kw and cost nothing to build; their peak pays the demand charge",
                load.highest_kw
            )
        }),
        (out_of_range > 0.05).then(|| {
            format!(
                "{:.0}% of the requests are too long, or too far from a station, for a range of {} km",
                out_of_range * 100.0,
                setup.mean(|car| car.range.km()).round()
            )
        }),
        (requests == 0.0)
            .then(|| "no request fell in the measured period; raise --days or --daily-trips".to_owned()),
    ];
    cautions.into_iter().flatten().collect()
}

/// The share by which the fitted km may miss those that were asked for.
const KM_TOLERANCE: f64 = 0.03;

fn unreached_km(evaluation: &Evaluation) -> Option<String> {
    let setup = evaluation.setup();
    let Mileage {
        wanted_km,
        fitted_km,
        is_given,
        ..
    } = setup.mileage?;
    let [wanted, fitted] = [wanted_km, fitted_km].map(|km| km / f64::from(setup.taxis));
    let is_missed = (fitted - wanted).abs() > KM_TOLERANCE * wanted;
    match (is_given, fitted > wanted) {
        _ if !is_missed => None,
        (true, true) => Some(format!(
            "--daily-km {wanted:.0} is less than the {fitted:.0} km a day that a taxi drives with no cruising at all, so that is what is simulated; raise it, or check the demand and the number of taxis"
        )),
        (true, false) => Some(format!(
            "a taxi drives only {fitted:.0} km a day even if it cruises whenever it is free, short of --daily-km {wanted:.0}; lower it, or check the shifts and the speeds"
        )),
        (false, true) => None,
        (false, false) => Some(format!(
            "the fleet drives only {fitted_km:.0} km a day even if its free taxis never stop, and the records show {wanted_km:.0}; check the shifts and the speeds"
        )),
    }
}

fn unsettled(evaluation: &Evaluation) -> String {
    let (setup, used) = (evaluation.setup(), evaluation.mean(&KWH_USED));
    let from_batteries = used - evaluation.mean(&KWH_CHARGED) - evaluation.mean(&KWH_HOME);
    let borrowed = ratio(from_batteries, used);
    let sign = if borrowed > 0.01 {
        format!(
            "the batteries' starting charge gave {:.0}% of the energy used, which flatters the layout",
            borrowed * 100.0
        )
    } else {
        "its batteries or its queues were still drifting".to_owned()
    };
    let remedy = if setup.settles {
        "give a longer --warmup-hours"
    } else {
        "use --warmup-hours auto"
    };
    let hours = setup.warmup.hours();
    format!("the fleet had not settled after {hours} h: {sign}; {remedy}")
}
