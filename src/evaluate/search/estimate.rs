//! A quick estimate of a layout's lost hours, which screens moves before any is simulated.
//!
//! Taxis need charge where and when the simulation saw them need it. Each heads for its nearest
//! station, an Erlang C queue, and may go on to its second nearest if the first is full.

use std::sync::Arc;

use crate::evaluate::metrics::ratio;
use crate::evaluate::money::{DAYS_A_YEAR, Prices};
use crate::evaluate::score::Score;
use crate::scenario::Charging;
use crate::sim::{City, Dispatcher, Need, Setup};
use crate::study::{ChargerGroup, Daily, Seconds};

/// The day is cut into this many levels of load, each with the same share of the charging.
const LEVELS: usize = 3;
/// The share of taxis that find a queue which they could not see when they set off.
const SURPRISED: f32 = 0.3;
/// A drive and a station's position share one number, so that finding the nearest two vectorises.
const POSITION_BITS: u32 = 17;
const LONGEST_DRIVE: i32 = (1 << (31 - POSITION_BITS)) - 2;

/// The terminals of each kind at each site, in no order.
pub(super) type Stations = Vec<ChargerGroup>;

pub(super) struct Needs {
    /// The zones from which taxis set off to charge.
    pub zones: Vec<usize>,
    /// For each of those, the taxis an hour.
    pub rates: Vec<f32>,
    /// One row a site: the seconds from each of those zones, shifted to leave room for a position.
    drives: Vec<i32>,
    /// On a terminal of the study's first kind.
    charge_seconds: f32,
    /// For each kind, how many times as long a charge takes, and the seconds that it adds to the quickest.
    kinds: Vec<(f32, i32)>,
    midnight: Seconds,
    /// The share of taxis that join a queue which they would have done better to avoid.
    surprised: f32,
    prices: Arc<Prices>,
    /// The taxi-seconds in an hour that are worth as much as one unit spent on building.
    seconds_for_money: f64,
    /// The load at each level, as a multiple of the mean.
    levels: [f32; LEVELS],
}

/// Each zone's taxis an hour in need of charge, over some runs of one setup.
pub(super) fn visits<'a>(
    zones: usize,
    runs: impl ExactSizeIterator<Item = &'a Vec<Need>>,
    setup: &Setup,
) -> Vec<f64> {
    let (mut visits, hours) = (vec![0.0; zones], runs.len() as f64 * setup.measured_hours());
    runs.flatten()
        .for_each(|need| visits[need.zone as usize] += 1.0 / hours);
    visits
}

impl Needs {
    /// `visits` holds each zone's taxis an hour, and `score` gives the length and timing of charges.
    pub fn new(city: &City, sites: usize, visits: &[f64], score: &Score) -> Self {
        let zones: Vec<usize> = (0..visits.len())
            .filter(|&zone| visits[zone] > 0.0)
            .collect();
        let mut drives = vec![0; sites * zones.len()];
        for (index, &zone) in zones.iter().enumerate() {
            for site in 0..sites {
                drives[site * zones.len() + index] =
                    city.zone_to_site(zone, site).time.0.min(LONGEST_DRIVE) << POSITION_BITS;
            }
        }
        // Where an hour is worth nothing, only the sites' costs are left to tell layouts apart.
        let a_second = (score.prices.hour / 3600.0).max(1e-9);
        let (setup, needs) = (&score.setup, || {
            score.runs.iter().flat_map(|tally| &tally.needs)
        });
        let charge_seconds = ratio(
            needs().map(|need| f64::from(need.length.0)).sum(),
            needs().count() as f64,
        );
        let powers: Vec<f64> = (0..setup.chargers.len())
            .map(|charger| setup.usual_kw(setup.outlet(charger)).max(1e-3))
            .collect();
        let quickest = powers.iter().copied().fold(0.0, f64::max);
        let kind = |&kw: &f64| {
            (
                (powers[0] / kw) as f32,
                ((charge_seconds * (powers[0] / kw - powers[0] / quickest)) as i32)
                    .min(LONGEST_DRIVE / 2),
            )
        };
        Self {
            rates: zones.iter().map(|&zone| visits[zone] as f32).collect(),
            charge_seconds: charge_seconds as f32,
            kinds: powers.iter().map(kind).collect(),
            midnight: setup.warmup,
            levels: levels(score),
            surprised: match (score.setup.dispatcher, score.setup.charging) {
                (Dispatcher::Rules, Charging::Nearest) => 1.0,
                _ => SURPRISED,
            },
            prices: score.prices.clone(),
            seconds_for_money: score.prices.annuity / (DAYS_A_YEAR * 24.0) / a_second,
            zones,
            drives,
        }
    }

    fn row(&self, site: usize) -> &[i32] {
        &self.drives[site * self.zones.len()..][..self.zones.len()]
    }

    /// The seconds from the `index`th needy zone to a site.
    pub fn drive(&self, index: usize, site: usize) -> i32 {
        self.row(site)[index] >> POSITION_BITS
    }

    /// Taxi-seconds lost in an hour, the sites' costs included, with the queues' part multiplied by `queue_weight`.
    pub fn lost(&self, stations: &Stations, queue_weight: f32) -> f32 {
        let nowhere = (LONGEST_DRIVE + 1) << POSITION_BITS;
        let (mut firsts, mut seconds) = (
            vec![nowhere; self.zones.len()],
            vec![nowhere; self.zones.len()],
        );
        for (position, group) in (0..).zip(stations) {
            let slower = self.kinds[group.charger].1 << POSITION_BITS;
            let most = (LONGEST_DRIVE << POSITION_BITS) - slower;
            for ((first, second), drive) in firsts
                .iter_mut()
                .zip(&mut seconds)
                .zip(self.row(group.site))
            {
                let this = (most.min(*drive) + slower) | position;
                *second = (*second).min(this.max(*first));
                *first = (*first).min(this);
            }
        }
        let split = |packed: i32| {
            (
                (packed >> POSITION_BITS) as f32,
                (packed & ((1 << POSITION_BITS) - 1)) as usize,
            )
        };
        let mut arrivals = vec![0.0; stations.len()];
        for (&first, rate) in firsts.iter().zip(&self.rates) {
            arrivals[split(first).1] += rate;
        }
        let queue = |(group, arrivals): (&ChargerGroup, &f32)| {
            self.levels.map(|level| self.queue(group, arrivals * level))
        };
        let queues: Vec<[(f32, f32); LEVELS]> = stations.iter().zip(&arrivals).map(queue).collect();

        let lost_from = |((&first, &second), rate): ((&i32, &i32), &f32)| {
            let ((drive, first), (farther, second)) = (split(first), split(second));
            let waits = queues[first].iter().zip(&queues[second]).map(
                |(&(full, wait), &(also_full, other_wait))| {
                    full * (self.surprised * wait
                        + (1.0 - self.surprised)
                            * wait.min(farther - drive + also_full * other_wait))
                },
            );
            rate * (drive + queue_weight * waits.sum::<f32>() / LEVELS as f32)
        };
        let lost: f32 = firsts
            .iter()
            .zip(&seconds)
            .zip(&self.rates)
            .map(lost_from)
            .sum();
        lost + self.building(stations)
    }

    /// The cost of opening a site, in taxi-seconds an hour.
    pub fn opening(&self, site: usize, charger: usize) -> f32 {
        (self.prices.opening(site, charger) * self.seconds_for_money) as f32
    }

    /// The same for all the stations' sites.
    pub fn building(&self, stations: &Stations) -> f32 {
        let is_dearest = |group: &&ChargerGroup| {
            let rank = |group: &ChargerGroup| {
                (
                    self.prices.opening(group.site, group.charger),
                    group.charger,
                )
            };
            self.kinds.len() == 1
                || stations
                    .iter()
                    .all(|other| other.site != group.site || rank(other) <= rank(group))
        };
        stations
            .iter()
            .filter(is_dearest)
            .map(|group| self.opening(group.site, group.charger))
            .sum()
    }

    /// How many times as long as on the study's first kind a charge takes.
    pub fn slowness(&self, group: &ChargerGroup) -> f32 {
        self.kinds[group.charger].0
    }

    /// On the clock of the needs.
    pub fn hours(&self, site: usize) -> Option<Daily> {
        self.prices.sites[site]
            .hours
            .map(|hours| hours.on_clock(self.midnight))
    }

    /// The chance that a station is full, and the seconds that a taxi then waits.
    fn queue(&self, group: &ChargerGroup, per_hour: f32) -> (f32, f32) {
        // Near saturation the steady state is never reached, so the wait grows in a line instead.
        const SATURATED: f32 = 0.85;
        let (terminals, charge_seconds) =
            (group.terminals, self.charge_seconds * self.slowness(group));
        let servers = terminals as f32;
        let demanded = per_hour * charge_seconds / 3600.0 / servers;
        let busy = demanded.min(SATURATED);
        let blocked = (1..=terminals.min(1000)).fold(1.0, |blocked, server| {
            busy * servers * blocked / (server as f32 + busy * servers * blocked)
        });
        // Charges vary little in length, which halves the wait of the exponential model.
        let wait = charge_seconds / (2.0 * servers * (1.0 - busy));
        let (full, wait) = (
            blocked / (1.0 - busy * (1.0 - blocked)),
            wait + (demanded - busy) * charge_seconds * 8.0,
        );
        // A taxi that finds the site shut waits half the night.
        let Some(hours) = self.prices.sites[group.site].hours else {
            return (full, wait);
        };
        let shut = 1.0 - hours.length.hours() as f32 / 24.0;
        let either = shut + (1.0 - shut) * full;
        (
            either,
            (shut * shut * 43_200.0 + (1.0 - shut) * full * wait) / either,
        )
    }
}

/// The load that the typical charge of each level sees, from the hours of charging and queueing.
fn levels(score: &Score) -> [f32; LEVELS] {
    let exposure = score.setup.exposure();
    let load = |hour: usize| {
        score.mean_of(|tally| {
            tally
                .stations
                .iter()
                .map(|station| station.charging[hour])
                .sum()
        }) / exposure[hour]
    };
    let mut loads: Vec<f64> = (0..24)
        .filter(|&hour| exposure[hour] > 0.0)
        .map(load)
        .collect();
    loads.sort_by(f64::total_cmp);
    let total: f64 = loads.iter().sum();
    std::array::from_fn(|level| {
        let mut left = total * (level as f64 + 0.5) / LEVELS as f64;
        let typical = loads.iter().find(|&load| {
            left -= load;
            left <= 0.0
        });
        ratio(typical.copied().unwrap_or(0.0) * loads.len() as f64, total) as f32
    })
}
