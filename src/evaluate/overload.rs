//! Whether a layout's terminals can supply the energy that the fleet would use.

use super::metrics::{KM_WITH_CUSTOMER, KWH_CHARGED, KWH_HOME, KWH_USED, ratio};
use super::score::{Score, Shortfall};
use super::scorer::Scorer;
use crate::control::Control;
use crate::error::Result;
use crate::sim::Station;
use crate::study::{ChargerGroup, Layout};

/// Terminals are busy once the fleet uses this share of what they could give without a break.
const BUSY: f64 = 0.8;
/// A station is jammed if it is in use this much, and its taxis wait this many minutes.
const JAMMED: (f64, f64) = (0.85, 180.0);
/// A jam has to cost the fleet this share of its energy to count.
const STARVED: f64 = 0.02;
const PROBES: u64 = 4;

/// The kWh a day that the terminals could give without a break.
fn capacity(score: &Score) -> f64 {
    let nominal: f64 = score.stations.iter().map(Station::daily_kwh).sum();
    // Sessions that stop early on a curve, or that start lower, give more than the usual one.
    nominal.max(score.mean(&KWH_CHARGED) / score.setup.days())
}

fn has_jam(score: &Score) -> bool {
    let stations = score.groups();
    // A queue that is still growing has had few of its taxis served, so it is judged by its length.
    let is_long = |hours: f64, charges: f64| hours * 60.0 > JAMMED.1 * charges;
    stations.iter().any(|station| {
        station.utilisation > JAMMED.0 * station.open_share
            && is_long(station.queue_hours, station.charges)
    })
}

/// Whether taxis jam some stations while others have time to spare.
pub(super) fn has_local_jam(score: &Score) -> bool {
    has_jam(score) && score.mean(&KWH_CHARGED) / score.setup.days() < 0.95 * capacity(score)
}

/// The kWh a day that the fleet uses and does not get at home.
fn daily_need(score: &Score) -> f64 {
    (score.mean(&KWH_USED) - score.mean(&KWH_HOME)) / score.setup.days()
}

pub(super) fn is_busy(score: &Score) -> bool {
    let energy = daily_need(score).max(score.mean(&KWH_CHARGED) / score.setup.days());
    energy > BUSY * capacity(score) || has_jam(score)
}

/// What the fleet would use is found by giving the same stations a terminal for every taxi, always open and at full power, on the
/// score's first replications. `scorer` has a warm-up that is enough for that.
pub(super) fn shortfall(
    scorer: &Scorer,
    score: &Score,
    first: u64,
    control: &Control,
) -> Result<Option<Shortfall>> {
    if !is_busy(score) {
        return Ok(None);
    }
    let ample = |station: &Station| ChargerGroup {
        terminals: station.group.terminals.max(score.setup.taxis),
        ..station.group
    };
    let ample = Layout::of_groups(
        &scorer.prices.sites,
        &Vec::from_iter(score.stations.iter().map(ample)),
    );
    let own = Score {
        runs: score.runs.iter().take(PROBES as usize).cloned().collect(),
        ..score.clone()
    };
    let is_whole = score.setup.days().fract() == 0.0;
    let prober = scorer.with(|setup| {
        setup.round_up_to_whole_days();
        setup.is_unlimited = true;
    });
    let probe = prober.run_one(&ample, first..first + own.runs.len() as u64, control)?;
    let daily = |score: &Score, metric| score.mean(metric) / score.setup.days();
    let mut needed_kwh = daily_need(&probe);
    if is_whole {
        // Taxis that hunt for a free terminal drive farther than those that never have to.
        let missed = 1.0
            - ratio(
                daily(&own, &KM_WITH_CUSTOMER),
                daily(&probe, &KM_WITH_CUSTOMER),
            );
        needed_kwh = needed_kwh.max(daily_need(&own) + missed * needed_kwh);
    }
    let charged = daily(&own, &KWH_CHARGED);
    Ok(if needed_kwh > capacity(score) {
        Some(Shortfall {
            needed_kwh,
            supplied_kwh: capacity(score),
            is_local: false,
        })
    } else {
        (is_whole && has_jam(score) && needed_kwh > (1.0 + STARVED) * charged).then_some(
            Shortfall {
                needed_kwh,
                supplied_kwh: charged,
                is_local: true,
            },
        )
    })
}
