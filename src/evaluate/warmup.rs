//! Measuring a fleet only once it has settled, on days that could be repeated for ever.
//!
//! Batteries start spread as they are in a fleet that has long been running, so where terminals
//! have time to spare a short warm-up does, and the measured days show that it did. Busy
//! terminals settle slowly, and then pilot runs double the warm-up until doubling changes nothing.

use std::ops::Range;

use super::metrics::ratio;
use super::{CaseRuns, Estimate, overload};
use crate::control::Control;
use crate::error::Result;
use crate::sim::{Setup, Simulator, Tally, Vehicle};
use crate::study::{Layout, Seconds};

/// The km that a taxi drives for each km with a customer, and its km a day at most. Both are
/// rough, and serve only to guess how long a battery lasts.
const KM_FOR_EACH_FARE_KM: f64 = 1.4;
const MOST_DAILY_KM: f64 = 500.0;
const MOST_PERIODS: f64 = 7.0;
/// The energy charged may differ from the energy used by this share.
const IMBALANCE: f64 = 0.01;
/// The same over part of a day, in which a settled fleet also drains or fills.
const IMBALANCE_WITHIN_A_DAY: f64 = 0.15;
/// The queues may grow by this share of the fleet in a day.
const QUEUE_GROWTH: f64 = 0.002;
/// Doubling the warm-up may change the lost hours by this share.
const LOST_HOURS_DRIFT: f64 = 0.05;
/// The days that a daily rhythm is given to form, and the most work that they may take.
const RHYTHM: (f64, f64) = (4.0, 2e4);
/// The work of the pilots for each day that they run, and the most work of one warm-up.
const PILOT_WORK: f64 = 25e3;
const WARMUP_WORK: f64 = 1e6;

/// How long to wait for a fleet that is slow to settle.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Patience {
    Full,
    Brief,
    None,
}

/// Unless the warm-up is fixed, it lasts half a battery's life or more, and a whole life is measured.
pub(super) fn first(simulator: &Simulator, patience: Patience) -> Simulator {
    let setup = &simulator.setup;
    if !setup.settles || patience == Patience::None {
        return simulator.clone();
    }
    let fleet_km = setup.daily_trips * simulator.city.trip_km * KM_FOR_EACH_FARE_KM;
    let fleet_km = setup.mileage.map_or(fleet_km, |known| known.fitted_km);
    let daily_km = (fleet_km / f64::from(setup.taxis)).clamp(1e-9, MOST_DAILY_KM);
    let usable_km = setup.mean(|car| car.range.km()) * (setup.usual_stop() - setup.charge_below);
    let life = usable_km / daily_km;
    let periods = (life.min(MOST_PERIODS) / setup.days()).ceil() as u32;
    let periods = if setup.may_repeat { periods } else { 1 };
    // Shifts and closing times pull the taxis into a daily rhythm, which takes days to form and
    // which the balance of energy does not show. So it gets those days wherever they are cheap.
    let has_rhythm =
        setup.rota.is_some() || simulator.city.sites.iter().any(|site| site.hours.is_some());
    let spare = RHYTHM.0.min(RHYTHM.1 / setup.daily_work()) * f64::from(has_rhythm);
    let days = ((life / 2.0).ceil().max(spare) as u32).clamp(1, most_days(setup) / 8);
    simulator.with(|setup| {
        setup.warm_up_for(Seconds(days as i32 * Seconds::DAY.0));
        setup.measure(periods);
    })
}

fn most_days(setup: &Setup) -> u32 {
    ((WARMUP_WORK / setup.daily_work()) as u32).clamp(32, 384)
}

/// The replications after a warm-up that suits the layout. `simulator` has the shortest one.
pub(super) fn settle(
    simulator: &Simulator,
    layout: &Layout,
    replications: Range<u64>,
    patience: Patience,
    control: &Control,
) -> Result<CaseRuns> {
    if !simulator.setup.settles || patience == Patience::None {
        let mut case = CaseRuns::simulate(simulator, layout, replications, control)?;
        case.is_settled = is_steady(&case);
        return Ok(case);
    }
    let (first, count) = (replications.start, replications.count());
    // A few runs show whether the terminals are busy, before the rest are spent.
    let few = first..first + count.min(2) as u64;
    let mut case = CaseRuns::simulate(simulator, layout, few, control)?;
    if !overload::is_busy(&case) {
        case.extend(layout, count, control)?;
        let is_whole = case.setup().measured_days().fract() == 0.0;
        case.is_settled = is_whole && is_steady(&case) && !overload::is_busy(&case);
    }
    if !case.is_settled {
        let pilots = &control.within("letting the fleet settle");
        case = double(case, layout, patience == Patience::Brief, pilots)?;
        case.runs.truncate(count);
        case.extend(layout, count, control)?;
    }
    Ok(case)
}

/// The first few replications after the warm-up that they ask for, given those after the shortest.
fn double(mut shorter: CaseRuns, layout: &Layout, brief: bool, stop: &Control) -> Result<CaseRuns> {
    let setup = shorter.setup();
    let pilots = ((PILOT_WORK / setup.daily_work()) as usize).clamp(4, 24);
    let mut days = (setup.warmup.hours() / 24.0) as u32;
    let most = most_days(setup) / if brief { 4 } else { 1 };
    let replications = shorter.first..shorter.first + pilots as u64;
    shorter.extend(layout, pilots, stop)?;
    let mut was_alike = false;
    while 2 * days <= most {
        days *= 2;
        let doubled = |setup: &mut Setup| setup.warm_up_for(Seconds(days as i32 * Seconds::DAY.0));
        let simulator = shorter.simulator.with(doubled);
        let longer = CaseRuns::simulate(&simulator, layout, replications.clone(), stop)?;
        // A false alarm costs only time, so the intervals are narrow until there is no more of it.
        let risk = if 2 * days <= most { 0.25 } else { 0.05 };
        let is_alike = are_alike(&shorter, &longer, risk);
        // A jam drifts for weeks and is noisy, so it has to hold still twice.
        let is_twice = std::mem::replace(&mut was_alike, is_alike);
        let is_sure = is_twice || brief || 2 * days > most || !overload::has_local_jam(&longer);
        if is_alike && is_sure {
            // What drift is too slow to see is largest at busy terminals.
            let is_busy = overload::is_busy(&longer);
            let mut kept = if is_busy { longer } else { shorter };
            kept.is_settled = true;
            return Ok(kept);
        }
        shorter = longer;
    }
    Ok(shorter)
}

/// How many taxis the queues grew by in each run, and the growth that still counts as none.
fn queue_growth(case: &CaseRuns) -> (Vec<f64>, f64) {
    let (setup, runs) = (case.setup(), case.runs.iter());
    let tolerance = QUEUE_GROWTH * f64::from(setup.taxis) * setup.measured_days();
    (runs.map(|run| run.queue_growth as f64).collect(), tolerance)
}

/// Whether energy charged matched energy used and the queues did not drift, as far as noise shows.
fn is_steady(case: &CaseRuns) -> bool {
    let (setup, runs) = (case.setup(), case.runs.len() as f64);
    let used = case.daily(|tally| tally.kwh_used) * setup.measured_days();
    let battery = setup.mean(Vehicle::battery_kwh);
    let drained = |tally: &Tally| tally.kwh_used - tally.kwh_charged() - tally.kwh_home;
    let imbalance = Estimate::of(case.runs.iter().map(drained));
    // Few runs say little about their own noise, but batteries at random levels can do no more than this.
    let chance = 3.0 * battery * ((used / battery).min(f64::from(setup.taxis) / 6.0) / runs).sqrt();
    let excess = imbalance.mean.abs() - imbalance.ci95.map_or(chance, |half| half.min(chance));
    if setup.measured_days().fract() != 0.0 {
        return ratio(excess, used) <= IMBALANCE_WITHIN_A_DAY;
    }
    let (growths, tolerance) = queue_growth(case);
    let growth = Estimate::of(growths);
    let noise = growth.ci95.unwrap_or(f64::from(setup.taxis).sqrt() * 2.0);
    ratio(excess, used) <= IMBALANCE && growth.mean.abs() - 1.5 * noise <= tolerance
}

/// Whether the same days, after two warm-ups, began with the same energy and lost the same hours,
/// with queues that had stopped growing.
fn are_alike(shorter: &CaseRuns, longer: &CaseRuns, risk: f64) -> bool {
    let is_nil = |changes: Vec<f64>, tolerance: f64| {
        let change = Estimate::at_risk(changes, risk);
        change.mean.abs() <= tolerance + change.ci95.unwrap_or(0.0)
    };
    let is_same = |value: fn(&Tally) -> f64, tolerance: f64| {
        let pairs = longer.runs.iter().zip(&shorter.runs);
        let changes = pairs.map(|(long, short)| value(long) - value(short));
        is_nil(changes.collect(), tolerance)
    };
    let days = longer.setup().measured_days();
    let added_days = (longer.setup().warmup - shorter.setup().warmup).hours() / 24.0;
    let kwh_tolerance = IMBALANCE * longer.daily(|tally| tally.kwh_used) * added_days;
    let hours_tolerance = LOST_HOURS_DRIFT * longer.daily(Tally::lost_hours) * days;
    let (growths, growth_tolerance) = queue_growth(longer);
    is_same(|tally| tally.warmup_kwh_gained, kwh_tolerance)
        && is_same(Tally::lost_hours, hours_tolerance)
        && (days.fract() != 0.0 || is_nil(growths, growth_tolerance))
}
