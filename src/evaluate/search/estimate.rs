//! A quick estimate of a layout's lost hours, which screens moves before any is simulated.
//!
//! Taxis need charge where and when the simulation saw them need it. Each heads for its nearest
//! station, an Erlang C queue, and may go on to its second nearest if the first is full.

use crate::evaluate::metrics::{CHARGES, PLUGGED_HOURS, ratio};
use crate::evaluate::money::DAYS_A_YEAR;
use crate::evaluate::score::Score;
use crate::scenario::Charging;
use crate::sim::{City, Dispatcher, Need, Setup};

/// The day is cut into this many levels of load, each with the same share of the charging.
const LEVELS: usize = 3;
/// The share of taxis that find a queue which they could not see when they set off.
const SURPRISED: f32 = 0.3;
/// A drive and a station's position share one number, so that finding the nearest two vectorises.
const POSITION_BITS: u32 = 17;
const LONGEST_DRIVE: i32 = (1 << (31 - POSITION_BITS)) - 2;

/// The sites that have terminals, as (site, terminals), in no order.
pub(super) type Stations = Vec<(usize, u32)>;

pub(super) struct Needs {
    /// The zones from which taxis set off to charge.
    pub zones: Vec<usize>,
    /// For each of those, the taxis an hour.
    pub rates: Vec<f32>,
    /// One row a site: the seconds from each of those zones, shifted to leave room for a position.
    drives: Vec<i32>,
    charge_seconds: f32,
    /// The share of taxis that join a queue which they would have done better to avoid.
    surprised: f32,
    /// What it costs to open each site, as the taxi-seconds in an hour that are worth as much.
    openings: Vec<f32>,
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
        let opening = |site| {
            (score.prices.opening(site) * score.prices.annuity / (DAYS_A_YEAR * 24.0) / a_second)
                as f32
        };
        Self {
            rates: zones.iter().map(|&zone| visits[zone] as f32).collect(),
            charge_seconds: (ratio(score.mean(&PLUGGED_HOURS), score.mean(&CHARGES)) * 3600.0)
                as f32,
            levels: levels(score),
            surprised: match (score.setup.dispatcher, score.setup.charging) {
                (Dispatcher::Rules, Charging::Nearest) => 1.0,
                _ => SURPRISED,
            },
            openings: (0..sites).map(opening).collect(),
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
        for (position, &(site, _)) in (0..).zip(stations) {
            for ((first, second), drive) in firsts.iter_mut().zip(&mut seconds).zip(self.row(site))
            {
                let this = drive | position;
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
        let queue = |(&(_, terminals), arrivals): (&(usize, u32), &f32)| {
            self.levels
                .map(|level| self.queue(terminals, arrivals * level))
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
        lost + self.opening(stations)
    }

    /// The cost of opening the stations' sites, in taxi-seconds an hour.
    pub fn opening(&self, stations: &Stations) -> f32 {
        stations.iter().map(|&(site, _)| self.openings[site]).sum()
    }

    /// The chance that a station is full, and the seconds that a taxi then waits.
    fn queue(&self, terminals: u32, per_hour: f32) -> (f32, f32) {
        // Near saturation the steady state is never reached, so the wait grows in a line instead.
        const SATURATED: f32 = 0.85;
        let servers = terminals as f32;
        let demanded = per_hour * self.charge_seconds / 3600.0 / servers;
        let busy = demanded.min(SATURATED);
        let blocked = (1..=terminals.min(1000)).fold(1.0, |blocked, server| {
            busy * servers * blocked / (server as f32 + busy * servers * blocked)
        });
        // Charges vary little in length, which halves the wait of the exponential model.
        let wait = self.charge_seconds / (2.0 * servers * (1.0 - busy));
        (
            blocked / (1.0 - busy * (1.0 - blocked)),
            wait + (demanded - busy) * self.charge_seconds * 8.0,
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
