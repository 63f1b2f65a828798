//! Whether a layout's terminals can supply the energy that the fleet would use.

use super::metrics::ratio;
use super::runs::{CaseRuns, Shortfall};
use crate::control::Control;
use crate::error::Result;
use crate::sim::{Simulator, Station, Tally};
use crate::study::Layout;

/// Terminals are busy once the fleet uses this share of what they could give without a break.
const BUSY: f64 = 0.8;
/// A station is jammed if it is in use this much, and its taxis wait this many minutes.
const JAMMED: (f64, f64) = (0.85, 180.0);
/// A jam has to cost the fleet this share of its energy to count.
const STARVED: f64 = 0.02;
/// The runs that find what the fleet would use if it never had to wait.
const PROBES: usize = 4;

/// The kWh a day that the terminals could give without a break.
fn capacity(case: &CaseRuns) -> f64 {
    let nominal: f64 = case.stations.iter().map(Station::daily_kwh).sum();
    // Sessions that stop early on a curve, or that start lower, give more than the usual one.
    nominal.max(case.daily(Tally::kwh_charged))
}

fn has_jam(case: &CaseRuns) -> bool {
    case.stations.iter().enumerate().any(|(position, station)| {
        let in_use = case.daily(|tally| tally.stations[position].charging_hours());
        // A queue that is still growing has had few of its taxis served, so it is judged by its length.
        in_use > JAMMED.0 * station.daily_hours()
            && case.daily(|tally| tally.stations[position].queue_hours()) * 60.0
                > JAMMED.1 * case.daily(|tally| tally.stations[position].charges as f64)
    })
}

/// Whether taxis jam some stations while others have time to spare.
pub(super) fn has_local_jam(case: &CaseRuns) -> bool {
    has_jam(case) && case.daily(Tally::kwh_charged) < 0.95 * capacity(case)
}

pub(super) fn is_busy(case: &CaseRuns) -> bool {
    case.daily_need().max(case.daily(Tally::kwh_charged)) > BUSY * capacity(case) || has_jam(case)
}

/// Sets the case's shortfall, if it has one. What the fleet would use is found by giving the same
/// stations a terminal for every taxi, always open and at full power. `simulator` has a warm-up
/// that is enough for that.
pub(super) fn check(simulator: &Simulator, case: &mut CaseRuns, control: &Control) -> Result<()> {
    if !is_busy(case) {
        return Ok(());
    }
    let mut ample = Vec::from_iter(case.stations.iter().map(|station| station.group));
    for group in &mut ample {
        group.terminals = group.terminals.max(case.setup().taxis);
    }
    let ample = Layout::of_groups(&simulator.city.sites, &ample);
    let mut own = case.clone();
    own.runs.truncate(PROBES);
    let is_whole = case.setup().measured_days().fract() == 0.0;
    let prober = simulator.with(|setup| {
        setup.round_up_to_whole_days();
        setup.is_unlimited = true;
    });
    let replications = own.first..own.first + own.runs.len() as u64;
    let probe = CaseRuns::simulate(&prober, &ample, replications, control)?;
    let mut needed_kwh = probe.daily_need();
    if is_whole {
        // Taxis that hunt for a free terminal drive farther than those that never have to.
        let fares = |case: &CaseRuns| case.daily(|tally| tally.km_with_customer);
        let missed = 1.0 - ratio(fares(&own), fares(&probe));
        needed_kwh = needed_kwh.max(own.daily_need() + missed * needed_kwh);
    }
    let charged = own.daily(Tally::kwh_charged);
    let is_local = needed_kwh <= capacity(case);
    let is_starved = is_whole && has_jam(case) && needed_kwh > (1.0 + STARVED) * charged;
    case.shortfall = (!is_local || is_starved).then(|| Shortfall {
        needed_kwh,
        supplied_kwh: if is_local { charged } else { capacity(case) },
        is_local,
    });
    Ok(())
}
