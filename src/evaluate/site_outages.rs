//! What the days on which a whole site is out add to a year. They are too rare to be drawn in the
//! runs, so a replication has a further run with one site out.

use rand::{RngExt, SeedableRng};

use super::CaseRuns;
use super::cost::Prices;
use super::metrics::ratio;
use crate::control::Control;
use crate::error::Result;
use crate::sim::{Setup, Station};
use crate::study::{Layout, Seconds};

/// The day without the site, and the one on which the fleet catches up.
const DAYS: i32 = 2;
/// Where no site has this share of the power, none is missed much, and only one run in so many has a site out.
const SPREAD: (f64, u64) = (1.0 / 3.0, 3);
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

/// The work that it adds to one replication of most layouts.
pub(super) fn work(setup: &Setup) -> f64 {
    let days = setup.warmup.hours() / 24.0 + f64::from(DAYS);
    f64::from(is_counted(setup)) * days * setup.daily_work() / SPREAD.1 as f64
}

fn is_counted(setup: &Setup) -> bool {
    setup.site_outage_days > 0.0 && !setup.is_unlimited
}

/// One run's estimate of the yearly cost, for all the sites. Larger sites are drawn more often,
/// and count for less each time. The replications spread evenly over the sites and the week.
pub(super) fn yearly_cost(
    case: &CaseRuns,
    run: usize,
    layout: &Layout,
    prices: &Prices,
    control: &Control,
) -> Result<f64> {
    let (setup, usual) = (case.setup(), &case.runs[run]);
    if !is_counted(setup) {
        return Ok(0.0);
    }
    let [offset, weekday, phase]: [f64; 3] = rand_pcg::Pcg64Mcg::seed_from_u64(setup.seed).random();
    let replication = case.first + run as u64;
    let every = if drawn(&case.stations, 0.0).1 < SPREAD.0 {
        SPREAD.1
    } else {
        1
    };
    if !(replication + (phase * every as f64) as u64).is_multiple_of(every) {
        return Ok(0.0);
    }
    let (site, chance) = drawn(
        &case.stations,
        (offset + GOLDEN_RATIO * replication as f64).fract(),
    );
    let first_day = (3 * replication + (7.0 * weekday) as u64) % setup.kinds_of_day() as u64;
    let simulator = case.simulator.with(|setup| {
        *setup = setup.excerpt(first_day as i32, Seconds(DAYS * Seconds::DAY.0));
        (setup.lost_site, setup.records_needs) = (Some(site), false);
    });
    let without = simulator.area(layout)?.run(replication, None, control)?;
    let usual_day = |(start, _): (Seconds, Seconds)| {
        let kind = simulator.setup.kind_of_day(start);
        let days = setup.measured_on(kind).hours() / 24.0;
        match usual.days.get(kind).filter(|_| days > 0.0) {
            Some(day) => prices.time_and_trips(day) / days,
            None => prices.time_and_trips(usual) / setup.measured_days(),
        }
    };
    let extra =
        prices.time_and_trips(&without) - simulator.setup.each_day().map(usual_day).sum::<f64>();
    Ok(setup.site_outage_days * every as f64 * ratio(extra, chance))
}

/// The site at a `share` of the layout's power, counted from its largest site, and its own share.
fn drawn(stations: &[Station], mut share: f64) -> (usize, f64) {
    let kwh = |stations: &[Station]| stations.iter().map(Station::daily_kwh).sum::<f64>();
    let sites = stations.chunk_by(|a, b| a.meter == b.meter);
    let mut sites = Vec::from_iter(sites.map(|own| (own[0].group.site, kwh(own) / kwh(stations))));
    sites.sort_by(|a, b| b.1.total_cmp(&a.1));
    let found = sites.iter().find(|site| {
        share -= site.1;
        share < 0.0
    });
    *found.unwrap_or(&sites[0])
}
