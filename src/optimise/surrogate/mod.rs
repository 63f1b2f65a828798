//! A stand-in for the simulator: the same taxis need charge at the same places and times, and only
//! their choice of station and their queues are worked out again. That takes a few hundredths of
//! the time, and two layouts differ by far less noise.

mod range;
mod replay;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rustc_hash::FxHashMap;

use crate::evaluate::cost::Prices;
use crate::evaluate::{CaseRuns, Evaluation};
use crate::sim::{Dispatcher, Roster, Setup, Simulator, Station, Tally};
use crate::study::{ChargerGroup, Seconds};
use range::LongTrips;

/// The most days that are replayed.
const MOST_DAYS: i32 = 1000;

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
    /// These three are amounts of money.
    Electricity,
    DemandCharge,
    OutOfRange,
}

pub(super) const FEATURES: usize = 9;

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

/// A need for charge, on a clock on which the recorded runs follow each other from midnight.
#[derive(Clone, Copy)]
struct Visit {
    time: i32,
    /// A position in the surrogate's zones.
    zone: u32,
    taxi: u32,
    car: u16,
    kwh: f32,
    /// The driver is off shift between these two times.
    off_shift: (i32, i32),
    /// Its case's weight, over that of an average case.
    weight: f32,
}

/// What one terminal gives the fleet in kW, and the seconds that a kWh takes for each car.
type Speeds = (f64, Vec<f32>);
type Memo<K, V> = Mutex<FxHashMap<K, Arc<V>>>;

pub(super) struct Surrogate {
    simulator: Simulator,
    prices: Arc<Prices>,
    /// In order of time.
    visits: Vec<Visit>,
    days: i32,
    /// The days of an ordinary run, over which a peak is taken.
    peak_days: i32,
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
        let first = evaluations[0];
        let mut surrogate = Self {
            simulator: first.cases[0].simulator.clone(),
            prices: first.prices.clone(),
            visits: Vec::new(),
            days: 0,
            peak_days: (first.setup().measured_days() as i32 / first.setup().batches as i32).max(1),
            zones: Vec::new(),
            slowness: 1.0,
            long_trips: LongTrips::new(first),
            speeds: Memo::default(),
            predictions: Memo::default(),
            work: AtomicU64::new(0),
        };
        for evaluation in evaluations {
            for run in 0..evaluation.replications() {
                if surrogate.visits.len() < Depth::Deep as usize && surrogate.days < MOST_DAYS {
                    for case in &evaluation.cases {
                        let weight = case.weight * evaluation.cases.len() as f64;
                        surrogate.append(case, &case.runs[run], weight as f32);
                    }
                }
            }
        }
        surrogate.finish()
    }

    fn append(&mut self, case: &CaseRuns, tally: &Tally, weight: f32) {
        let (setup, roster) = (case.setup(), Roster::new(case.setup()));
        let offset = self.days * Seconds::DAY.0 - setup.warmup.0;
        let mut random = Pcg64Mcg::seed_from_u64(self.days as u64);
        let speeds = |station: &Station| self.speeds(station.group.charger, station.outlet.kw);
        let speeds = Vec::from_iter(case.stations.iter().map(speeds));
        for need in &tally.needs {
            let post = &roster.posts[need.taxi as usize];
            let never = need.time + Seconds(100 * Seconds::DAY.0);
            let shift = |time: Seconds| post.shift(time).unwrap_or((never, never));
            let off_shift = match shift(need.time) {
                (start, _) if start > need.time => (need.time, start),
                (_, end) if end < never => (end, shift(end).0),
                _ => (never, never),
            };
            // A planner's taxis set off just as their terminals come free, which would make the
            // layout that they were recorded on unbeatable. A shift of up to a charge undoes that.
            let delay = match setup.dispatcher {
                Dispatcher::Planner => random.random_range(0..=need.length.0),
                Dispatcher::Rules => 0,
            };
            self.visits.push(Visit {
                time: need.time.0 + offset + delay,
                zone: need.zone,
                taxi: need.taxi,
                car: post.car,
                kwh: need.length.0 as f32 / speeds[need.station as usize].1[post.car as usize],
                off_shift: (off_shift.0.0 + offset, off_shift.1.0 + offset),
                weight,
            });
        }
        self.days += setup.measured_days() as i32;
    }

    /// Orders the visits, drops the days that are not needed, and renumbers the zones.
    fn finish(mut self) -> Self {
        self.visits.sort_by_key(|visit| visit.time);
        self.days = self.days_at(Depth::Deep);
        self.visits.truncate(self.visits_in(self.days).len());
        let mut zones = Vec::from_iter(self.visits.iter().map(|visit| visit.zone as usize));
        zones.sort_unstable();
        let all = zones.len() as f32;
        let share = |same: &[usize]| (same[0], same.len() as f32 / all);
        self.zones = zones.chunk_by(|a, b| a == b).map(share).collect();
        let (traffic, mut slowness) = (self.simulator.setup.traffic, 0.0);
        for visit in &mut self.visits {
            visit.zone = (self.zones).partition_point(|zone| zone.0 < visit.zone as usize) as u32;
            slowness += 1.0 / traffic[(visit.time / 3600 % 24) as usize] as f32 / all;
        }
        self.slowness = if all == 0.0 { 1.0 } else { slowness };
        self
    }

    fn setup(&self) -> &Setup {
        &self.simulator.setup
    }

    fn visits_in(&self, days: i32) -> &[Visit] {
        &self.visits[..(self.visits).partition_point(|visit| visit.time < days * Seconds::DAY.0)]
    }

    fn days_at(&self, depth: Depth) -> i32 {
        let last = self.visits.get(depth as usize);
        let days = last.map_or(self.days, |last| last.time / Seconds::DAY.0 + 1);
        days.min(self.days)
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
        let visits = self.visits_in(self.days_at(depth)).len() as f64;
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
        let prediction = Arc::new(self.replay(groups, self.days_at(depth)).0);
        // Two threads may make the same prediction, and the count of work must not depend on that.
        if known().insert(key, prediction.clone()).is_none() {
            let work = self.work_of(groups.len(), depth);
            self.work.fetch_add(work as u64, Ordering::Relaxed);
        }
        prediction
    }

    /// In order of zone and group.
    pub fn flows(&self, groups: &[ChargerGroup]) -> Vec<Flow> {
        let days = self.days_at(Depth::Editing);
        let mut counts = vec![[0.0; 2]; self.zones.len() * groups.len()];
        for (visit, group) in self.visits.iter().zip(self.replay(groups, days).1) {
            let is_on_shift = visit.time < visit.off_shift.0;
            let cell = visit.zone as usize * groups.len() + group as usize;
            counts[cell][usize::from(is_on_shift)] += f64::from(visit.weight) / f64::from(days);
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
