//! A stand-in for the simulator: the same taxis need charge at the same places and times, and only
//! their choice of station and their queues are worked out again. That takes a few hundredths of
//! the time, and two layouts differ by far less noise.

mod needs;
mod outage;
mod range;
mod replay;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use crate::evaluate::Evaluation;
use crate::evaluate::cost::Prices;
use crate::sim::{Setup, Simulator, Station};
use crate::study::{ChargerGroup, QUARTERS, Seconds};
use needs::{Needs, Sample, Visit};
use outage::Profile;
use range::LongTrips;

/// What a layout changes, each for a year.
#[derive(Clone, Copy)]
pub(super) enum Feature {
    /// Hours of driving to stations, on shift and after it.
    Drive,
    DriveOffShift,
    /// Hours in a queue, on shift and after it.
    Queue,
    QueueOffShift,
    /// Hours plugged in on shift.
    Plugged,
    /// Hours from the stations back to where taxis usually are.
    Return,
    /// Hours after a shift, plugged in and on the way home from there.
    OwnTime,
    /// Hours of driving and queueing that the outages of whole sites add.
    SiteOutages,
    /// These three are amounts of money.
    Electricity,
    DemandCharge,
    OutOfRange,
}

pub(super) const FEATURES: usize = 11;

/// What the surrogate expects of one layout.
#[derive(Default)]
pub(super) struct Prediction {
    pub features: [f64; FEATURES],
    /// For each group: its share of the charges, and its mean number of terminals in use.
    pub shares: Vec<f64>,
    pub loads: Vec<f64>,
    pub wait_min: f64,
    /// The kWh a day that the terminals could give without a break.
    pub capacity_kwh: f64,
}

/// The charges a day that one zone sends to one group.
#[derive(Clone, Copy)]
pub(super) struct Flow {
    pub zone: usize,
    pub group: usize,
    pub charges: f64,
    pub on_shift: f64,
}

/// How many needs for charge a replay takes, if there are so many. In a large city, the choice of
/// needs moves a difference between two layouts by about half of the margin at the middle depth.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Depth {
    Screening = 2500,
    Editing = 18_000,
    /// For the layouts that the edits end in, which have fitted themselves to the middle depth.
    Deep = 72_000,
}

const DEPTHS: [Depth; 3] = [Depth::Screening, Depth::Editing, Depth::Deep];

/// What one terminal gives the fleet in kW, and the seconds that a kWh takes for each car.
type Speeds = (f64, Vec<f32>);
type Memo<K, V> = Mutex<FxHashMap<K, Arc<V>>>;

pub(super) struct Surrogate {
    simulator: Simulator,
    prices: Arc<Prices>,
    /// One for each depth.
    samples: [Sample; 3],
    /// For each `Visit::day`, the tariff summed over the quarters from midnight. Empty where there is none.
    tariffs: Vec<[f64; QUARTERS + 1]>,
    /// One for each case. Empty where no site is ever out.
    profiles: Vec<Profile>,
    /// For each site, the mean seconds of the way home. Empty where drivers never stop.
    ways_home: Vec<f32>,
    /// The zones from which taxis set off, with their shares of the visits.
    zones: Vec<(usize, f32)>,
    /// What traffic multiplies a drive to a station by, on average.
    slowness: f32,
    long_trips: LongTrips,
    speeds: Memo<(usize, u64), Speeds>,
    predictions: Memo<(Vec<ChargerGroup>, Depth), Prediction>,
    work: AtomicU64,
}

impl Surrogate {
    /// It takes the needs of as many of the evaluations as it needs, in their order. They have
    /// recorded them, over whole days.
    pub fn new(evaluations: &[&Evaluation]) -> Self {
        let (first, cases) = (evaluations[0], evaluations[0].cases.len());
        let (simulator, mut tariffs) = (first.cases[0].simulator.clone(), Vec::new());
        for case in first
            .cases
            .iter()
            .filter(|case| !case.setup().tariff.is_empty())
        {
            for prices in case.setup().tariff.iter().cycle().take(7) {
                tariffs.push(std::array::from_fn(|quarter| {
                    prices[..quarter].iter().sum()
                }));
            }
        }
        let (city, setup) = (&simulator.city, &simulator.setup);
        let sites = (0..city.sites.len()).filter(|_| setup.rota.is_some());
        let mut surrogate = Self {
            ways_home: sites
                .map(|site| city.way_home(site, setup.depot) as f32)
                .collect(),
            simulator,
            prices: first.prices.clone(),
            samples: Default::default(),
            tariffs,
            profiles: Vec::new(),
            zones: Vec::new(),
            slowness: 1.0,
            long_trips: LongTrips::new(first),
            speeds: Memo::default(),
            predictions: Memo::default(),
            work: AtomicU64::new(0),
        };
        let mut all = Vec::from_iter((0..cases).map(|_| Needs::default()));
        for evaluation in evaluations {
            for (position, (case, needs)) in evaluation.cases.iter().zip(&mut all).enumerate() {
                let speeds =
                    |station: &Station| surrogate.speeds(station.group.charger, station.outlet.kw);
                let speeds = Vec::from_iter(case.stations.iter().map(speeds));
                let pace = |station: u32, car: u16| speeds[station as usize].1[car as usize];
                for tally in &case.runs {
                    if needs.has_room(cases) {
                        needs.append(case, position, tally, pace);
                    }
                }
            }
        }
        if surrogate.setup().site_outage_days > 0.0 {
            surrogate.profiles = all.iter().map(Profile::new).collect();
        }
        surrogate.samples = DEPTHS.map(|depth| Sample::of(&all, depth));
        surrogate.finish()
    }

    /// Lists the zones, and numbers the visits by that list.
    fn finish(mut self) -> Self {
        let (traffic, mut shares) = (self.setup().traffic, BTreeMap::<usize, f64>::new());
        let (mut all, mut slowness) = (0.0, 0.0);
        for visit in &self.sample(Depth::Deep).visits {
            let weight = f64::from(visit.weight);
            *shares.entry(visit.zone as usize).or_default() += weight;
            slowness += weight / traffic[(visit.time / 3600 % 24) as usize];
            all += weight;
        }
        for visit in self.samples.iter().flat_map(|sample| &sample.visits) {
            shares.entry(visit.zone as usize).or_default();
        }
        self.zones = shares
            .into_iter()
            .map(|(zone, own)| (zone, (own / all) as f32))
            .collect();
        for visit in self
            .samples
            .iter_mut()
            .flat_map(|sample| &mut sample.visits)
        {
            visit.zone = (self.zones).partition_point(|zone| zone.0 < visit.zone as usize) as u32;
        }
        self.slowness = if all == 0.0 {
            1.0
        } else {
            (slowness / all) as f32
        };
        self
    }

    fn setup(&self) -> &Setup {
        &self.simulator.setup
    }

    fn sample(&self, depth: Depth) -> &Sample {
        &self.samples[DEPTHS.iter().position(|&own| own == depth).unwrap_or(0)]
    }

    /// The mean seconds from a site to the drivers' homes.
    pub fn way_home(&self, site: usize) -> f32 {
        self.ways_home.get(site).copied().unwrap_or(0.0)
    }

    /// Of a kind of terminal that may draw `most_kw`. A car that cannot use it takes for ever.
    fn speeds(&self, kind: usize, most_kw: f64) -> Arc<Speeds> {
        let mut outlet = self.setup().outlet(kind);
        outlet.kw = outlet.kw.min(most_kw);
        let mut known = self.speeds.lock().expect("no thread has panicked");
        let speeds = known.entry((kind, outlet.kw.to_bits())).or_insert_with(|| {
            let mut alone = self.setup().clone();
            let seconds = self.setup().cars.iter().map(|car| {
                alone.cars = vec![car.clone()];
                (3600.0 / alone.usual_kw(outlet)) as f32
            });
            Arc::new((self.setup().usual_kw(outlet), seconds.collect()))
        });
        speeds.clone()
    }

    /// What one terminal of a kind gives over the fleet's usual session.
    pub fn usual_kw(&self, kind: usize) -> f64 {
        self.speeds(kind, f64::INFINITY).0
    }

    /// The seconds of a drive to a station. One with no way counts as a day.
    #[inline]
    pub fn drive(&self, zone: usize, site: usize) -> f32 {
        let time = self.simulator.city.zone_to_site(zone, site).time;
        time.min(Seconds::DAY).0 as f32 * self.slowness
    }

    /// What the requests that are out of range of the stations at `sites` are worth in a year.
    pub fn out_of_range(&self, sites: &[usize]) -> f64 {
        self.long_trips.lost(&self.simulator.city, sites)
    }

    /// The work of one prediction for a layout of so many groups.
    pub fn work_of(&self, groups: usize, depth: Depth) -> f64 {
        let visits = self.sample(depth).visits.len() as f64;
        5.0 + visits * (0.05 + 0.0003 * groups as f64)
            + 0.004 * ((self.zones.len() + 100) * groups) as f64
    }

    /// The work of all the predictions so far.
    pub fn work(&self) -> f64 {
        self.work.load(Ordering::Relaxed) as f64
    }

    /// `groups` are in order of site and kind.
    pub fn predict(&self, groups: &[ChargerGroup], depth: Depth) -> Arc<Prediction> {
        let key = (groups.to_vec(), depth);
        let known = || self.predictions.lock().expect("no thread has panicked");
        if let Some(prediction) = known().get(&key) {
            return prediction.clone();
        }
        let prediction = Arc::new(self.replay(groups, self.sample(depth)).0);
        // Two threads may make the same prediction, and the count of work must not depend on that.
        if known().insert(key, prediction.clone()).is_none() {
            let work = self.work_of(groups.len(), depth);
            self.work.fetch_add(work as u64, Ordering::Relaxed);
        }
        prediction
    }

    /// In order of zone and group.
    pub fn flows(&self, groups: &[ChargerGroup]) -> Vec<Flow> {
        let sample = self.sample(Depth::Editing);
        let mut counts = vec![[0.0; 2]; self.zones.len() * groups.len()];
        for (visit, group) in sample.visits.iter().zip(self.replay(groups, sample).1) {
            let is_on_shift = visit.time < visit.off_shift.0;
            let cell = visit.zone as usize * groups.len() + group as usize;
            counts[cell][usize::from(is_on_shift)] += f64::from(visit.weight);
        }
        let flow = |(cell, [off, on]): (usize, [f64; 2])| Flow {
            zone: self.zones[cell / groups.len()].0,
            group: cell % groups.len(),
            charges: off + on,
            on_shift: on,
        };
        let flows = counts.into_iter().enumerate().map(flow);
        flows.filter(|flow| flow.charges > 0.0).collect()
    }
}
