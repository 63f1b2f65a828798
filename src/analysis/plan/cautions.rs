//! What a plan rests on that its figures do not show.

use crate::evaluate::Evaluation;
use crate::optimise::{Breach, ChargingDemand, Problem};
use crate::scenario::Scenario;
use crate::study::ChargerGroup;
use crate::study::words::count;

/// Below this share of charges on shift, the plan is sized for those after it.
const MOSTLY: f64 = 0.7;
const LONG_WAIT_MIN: f64 = 10.0;
/// A station with fewer charges a day than this is not used.
const IDLE: f64 = 0.2;

pub(super) fn of(
    best: &Evaluation,
    demand: &ChargingDemand,
    problem: &Problem,
    scenario: &Scenario,
) -> Vec<String> {
    let (region, wait_min) = (problem.region, best.wait_min().mean);
    let (sites, chargers) = (&region.sites, &region.operation.chargers);
    let groups = best.layout.groups(sites);
    let at = |site: usize| groups.iter().filter(move |group| group.site == site);
    let built = || groups.iter().filter(|group| group.new_terminals(sites) > 0);
    let left_out = (0..region.operation.on_offer).filter(|kind| !problem.kinds.contains(kind));
    let left_out = Vec::from_iter(left_out.map(|kind| chargers[kind].name.as_str())).join(" or ");
    let rated_kw = |group: &ChargerGroup| chargers[group.charger].kw;
    let fair_kw = |group: &ChargerGroup| sites[group.site].fair_share(at(group.site), chargers);
    let throttled = built().filter(|group| fair_kw(group) < rated_kw(group));
    let throttled = throttled.count();
    let is_full = |group: &ChargerGroup| {
        let grid_kw = |group: &ChargerGroup| chargers[group.charger].grid_kw();
        let powers = at(group.site).map(|other| f64::from(other.terminals) * grid_kw(other));
        let (kw, max_kw) = (powers.sum::<f64>(), sites[group.site].max_kw);
        max_kw.is_some_and(|most| kw < most && most < kw + grid_kw(group))
    };
    let (mut idle, few) = (best.station_figures(), IDLE * best.setup().days());
    idle.retain(|station| sites[station.site].existing == 0 && station.charges < few);
    let cars = &region.operation.cars;
    let wasted = built().find_map(|group| {
        let kind = &chargers[group.charger];
        let limits = cars.iter().map(|car| car.limit(kind.is_ac));
        let taken = limits.reduce(f64::max)?;
        (taken < 0.7 * kind.kw).then_some((kind.kw, taken))
    });
    let has_slow_kind = problem.kinds.iter().any(|&kind| chargers[kind].is_ac);
    let closes = groups.iter().any(|group| sites[group.site].hours.is_some());
    let cautions = [
        (!left_out.is_empty()).then(|| format!("the plan builds no {left_out} terminals, because no car of the fleet can use them")),
        (best.prices.off_shift_hour == 0.0 && demand.on_shift < MOSTLY && demand.daily_sessions() >= 1.0).then(|| {
            format!("the plan relies on drivers making {:.0}% of their charges after their shifts, at no cost in time; if they will not, plan again with an --off-shift-value above 0", 100.0 * (1.0 - demand.on_shift))
        }),
        (has_slow_kind && best.setup().rota.is_some() && !scenario.is_given("shift_top_up")).then(|| format!("drivers are taken to charge after a shift only below {} of the battery; if they would leave their cars on AC every night, plan again with --shift-top-up 0.9, which may call for far cheaper terminals", scenario.drivers.shift_top_up)),
        wasted.map(|(rated, kw)| format!("the cars take at most {kw} kW from the terminals of {rated} kW, so a charger of {kw} kW would do as well")),
        (problem.breach(best) == Some(Breach::MaxWaitMin)).then(|| format!("the plan kept --max-wait-min in the search, but on fresh replications the mean wait is {wait_min:.1} min; ask for a little less")),
        (!scenario.is_demo() && scenario.siting.terminals.or(scenario.siting.stations).is_some()).then(|| "plan chooses the numbers of terminals and stations itself, so those that were set are not used; --budget limits the money".to_owned()),
        (throttled > 0).then(|| format!("at {}, max_kw holds the terminals below their rated power", count(throttled, "site"))),
        (throttled == 0 && built().any(is_full)).then(|| "max_kw is kept with every terminal at its rated power; if terminals may share power, one more may fit, which --layout can try".to_owned()),
        (closes && wait_min > LONG_WAIT_MIN).then(|| "the waits include those for a site to open, which more terminals would not shorten".to_owned()),
        (!idle.is_empty() && scenario.siting.far_km.is_some()).then(|| format!("taxis hardly use {}, built only to meet --far-km", count(idle.len(), "site"))),
    ];
    cautions.into_iter().flatten().collect()
}
