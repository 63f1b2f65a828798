//! One replay of the recorded needs at one layout's stations.

use std::ops::Range;

use multiversion::multiversion;

use super::{Feature, Feature::*, Prediction, Sample, Surrogate, Visit};
use crate::evaluate::cost::DAYS_A_YEAR;
use crate::evaluate::metrics::ratio;
use crate::evaluate::peaks;
use crate::scenario::Charging;
use crate::sim::{Dispatcher, Outages, Queue};
use crate::study::{Charger, ChargerGroup, QUARTERS, Seconds};

const QUARTER: i32 = Seconds::DAY.0 / QUARTERS as i32;
/// A charge that would take this many seconds is at a terminal that the car cannot use.
const NEVER: f32 = 1e7;
/// The rows that a choice reads are padded to a multiple of this, with groups that nobody takes.
const LANES: usize = 8;
/// A station whose terminals are all broken on a smaller share of the days is taken to be always there.
const SELDOM: f64 = 1e-4;

/// The stations as a replay goes on, and what has happened at them. Times are in seconds.
struct Replay<'a> {
    surrogate: &'a Surrogate,
    queues: Vec<Queue>,
    /// One row a zone: the drive to each group.
    drives: Vec<i32>,
    /// The groups that close or may wholly break down, and whether there are none and all are equally quick.
    closing: Vec<usize>,
    is_plain: bool,
    /// Whether drivers weigh leaving their cars on AC after a shift.
    leaves_cars: bool,
    /// When each group's next terminal is free. It is as wide as a row of `drives`.
    free_at: Vec<i32>,
    /// One row a car: the time that a kWh takes at each group.
    paces: Vec<f32>,
    /// When each taxi's last charge ends.
    busy_until: Vec<i32>,
    /// For each group: its kind, and the seconds of the way home from it.
    kinds: Vec<(&'a Charger, i32)>,
    /// For each site, the mean kW that it could give.
    sites_kw: Vec<f64>,
    /// One for each group. Empty with no demand charge.
    meters: Vec<Meter>,
    /// For each group, the groups at its site.
    beside: Vec<Range<usize>>,
    sums: Prediction,
}

/// A group's peak load on each day.
#[derive(Clone)]
struct Meter {
    /// The end and the kW of each charge that may still be going on.
    charging: Vec<(i32, f32)>,
    peaks: Vec<f64>,
    most_kw: f64,
}

impl Surrogate {
    /// Also returns the group that each visit chose.
    pub(super) fn replay(
        &self,
        groups: &[ChargerGroup],
        sample: &Sample,
    ) -> (Prediction, Vec<u32>) {
        let mut replay = Replay::new(self, groups, sample.days());
        let visits = if groups.is_empty() {
            &[]
        } else {
            &sample.visits[..]
        };
        let chosen = run(&mut replay, visits);
        (replay.finish(groups, sample), chosen)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn run(replay: &mut Replay, visits: &[Visit]) -> Vec<u32> {
    // A taxi that is sent by a control room is taken to reserve its terminal as it sets off.
    let way = match replay.surrogate.setup().dispatcher {
        Dispatcher::Planner => Charging::Dispatched,
        Dispatcher::Rules => replay.surrogate.setup().charging,
    };
    let mut chosen = Vec::<u32>::with_capacity(visits.len());
    // What each group adds to a choice's cost, which is too much where it is only padding.
    let mut extras = vec![i32::MAX / 2; replay.free_at.len()];
    extras[..replay.queues.len()].fill(0);
    // The visits in order of arrival, with those from `next` on still driving.
    let (mut arrivals, mut next) = (Vec::<(i32, u32)>::with_capacity(visits.len()), 0);
    for visit in visits.iter().map(Some).chain([None]) {
        while let Some(&(arrival, earlier)) = arrivals.get(next)
            && (way == Charging::Dispatched || visit.is_none_or(|visit| arrival <= visit.time))
        {
            let group = &mut chosen[earlier as usize];
            *group = replay.plug_in(&visits[earlier as usize], *group as usize, arrival) as u32;
            next += 1;
        }
        let Some(visit) = visit else { break };
        let drives = &replay.drives[visit.zone as usize * extras.len()..][..extras.len()];
        if !replay.is_plain {
            let paces =
                &replay.paces[visit.car as usize * replay.queues.len()..][..replay.queues.len()];
            for (extra, pace) in extras.iter_mut().zip(paces) {
                *extra = (visit.kwh * pace).min(NEVER) as i32;
            }
            if replay.leaves_cars && visit.time >= visit.off_shift.0 {
                let quickest = extras[..paces.len()].iter().copied().min().unwrap_or(0);
                for (group, extra) in extras[..paces.len()].iter_mut().enumerate() {
                    *extra =
                        replay.felt(visit, group, (visit.time + drives[group], *extra), quickest);
                }
            }
            for &group in &replay.closing {
                let arrival = Seconds(visit.time + drives[group]);
                let length = (visit.kwh * paces[group]).min(NEVER) as i32;
                let (start, _) = replay.queues[group].session(arrival, Seconds(length));
                extras[group] += (start - arrival).0;
            }
        }
        let group = choose(way, visit.time, drives, &replay.free_at, &extras);
        let arrival = visit.time + drives[group];
        replay.count(visit, (visit.time, arrival), Drive, Some(DriveOffShift));
        let driving = arrivals[next..].iter().rev();
        let later = driving.take_while(|other| other.0 > arrival).count();
        arrivals.insert(arrivals.len() - later, (arrival, chosen.len() as u32));
        chosen.push(group as u32);
    }
    chosen
}

impl<'a> Replay<'a> {
    fn new(surrogate: &'a Surrogate, groups: &[ChargerGroup], days: usize) -> Self {
        let (setup, prices, count) = (surrogate.setup(), &surrogate.prices, groups.len());
        let (mut sums, mut queues, mut beside) = (Prediction::default(), Vec::new(), Vec::new());
        (sums.shares, sums.loads) = (vec![0.0; count], vec![0.0; count]);
        let mut paces = vec![0.0; setup.cars.len() * count];
        let (mut meters, mut kinds, mut sites_kw) = (Vec::new(), Vec::new(), Vec::new());
        for station in groups.chunk_by(|a, b| a.site == b.site) {
            let site = &prices.sites[station[0].site];
            let most_kw = site.fair_share(station.iter(), &setup.chargers);
            let positions = queues.len()..queues.len() + station.len();
            beside.extend(vec![positions; station.len()]);
            let before = sums.capacity_kwh;
            for group in station {
                let (kw, of_cars) = &*surrogate.speeds(group.charger, most_kw);
                for (car, &pace) in of_cars.iter().enumerate() {
                    paces[car * count + queues.len()] = pace;
                }
                let open_hours = site.hours.map_or(24.0, |hours| hours.length.hours());
                sums.capacity_kwh +=
                    f64::from(group.terminals) * kw * open_hours * setup.availability();
                let (outages, kind) = (
                    Outages::of(setup, *group, 0),
                    &setup.chargers[group.charger],
                );
                queues.push(Queue::new(
                    setup.useful(group.terminals),
                    site.hours,
                    setup.plug,
                    outages,
                ));
                kinds.push((kind, surrogate.way_home(group.site) as i32));
                meters.extend((prices.demand_charge_a_year > 0.0).then(|| Meter {
                    charging: Vec::new(),
                    peaks: vec![0.0; days],
                    most_kw: f64::from(group.terminals) * kw,
                }));
            }
            sites_kw.push((sums.capacity_kwh - before) / 24.0);
        }
        let width = count.next_multiple_of(LANES);
        let mut drives = vec![0; surrogate.zones.len() * width];
        for (row, &(zone, _)) in drives.chunks_mut(width.max(1)).zip(&surrogate.zones) {
            for (drive, group) in row.iter_mut().zip(groups) {
                *drive = surrogate.drive(zone, group.site) as i32;
            }
        }
        let closes = |&group: &usize| {
            let all_broken = (1.0 - setup.availability()).powi(groups[group].terminals as i32);
            prices.sites[groups[group].site].hours.is_some() || all_broken > SELDOM
        };
        let closing = Vec::from_iter((0..count).filter(closes));
        let is_even = |row: &[f32]| row.iter().all(|&pace| pace == row[0]);
        Self {
            surrogate,
            queues,
            drives,
            is_plain: closing.is_empty() && paces.chunks(count.max(1)).all(is_even),
            closing,
            leaves_cars: setup.rota.is_some()
                && setup.dispatcher == Dispatcher::Rules
                && kinds.iter().any(|own| own.0.is_ac),
            free_at: vec![0; width],
            paces,
            busy_until: vec![0; setup.taxis as usize],
            kinds,
            sites_kw,
            meters,
            beside,
            sums,
        }
    }

    /// Adds a span's time on shift to one feature, and the rest of it to another.
    #[inline(always)]
    fn count(&mut self, visit: &Visit, (from, to): (i32, i32), on: Feature, off: Option<Feature>) {
        let off_shift = (to.min(visit.off_shift.1) - from.max(visit.off_shift.0)).max(0);
        let weight = f64::from(visit.weight);
        self.sums.features[on as usize] += weight * f64::from(to - from - off_shift);
        if let Some(off) = off {
            self.sums.features[off as usize] += weight * f64::from(off_shift);
        }
    }

    /// How long a session seems to a driver who may leave the car, as in the simulator's choice.
    #[inline(always)]
    fn felt(&self, visit: &Visit, group: usize, (start, length): (i32, i32), quickest: i32) -> i32 {
        let (kind, way_home) = self.kinds[group];
        if !self.leaves_cars
            || !kind.is_ac
            || visit.time < visit.off_shift.0
            || length >= NEVER as i32
        {
            return length;
        }
        length.min((2 * way_home).max(quickest) + (start + length - visit.off_shift.1).max(0))
    }

    /// Once there, a driver sees the site's queues and may take another kind. Returns the one taken.
    #[inline(always)]
    fn plug_in(&mut self, visit: &Visit, mut group: usize, arrival: i32) -> usize {
        let paces = &self.paces[visit.car as usize * self.queues.len()..];
        let length_at = |group: usize| (visit.kwh * paces[group]).min(NEVER) as i32;
        if self.beside[group].len() > 1 {
            let quickest = self.beside[group].clone().map(length_at).min().unwrap_or(0);
            let end = |&other: &usize| {
                let start = self.free_at[other].max(arrival);
                start + self.felt(visit, other, (start, length_at(other)), quickest)
            };
            group = self.beside[group].clone().min_by_key(end).unwrap_or(group);
        }
        let (mut start, length, pace) = (arrival, length_at(group), paces[group]);
        // A taxi that is still waiting for its last charge cannot join a second queue. So the
        // queues of an overloaded layout stop growing, as they do in the simulator.
        if self.busy_until[visit.taxi as usize] <= arrival + length {
            let queue = &mut self.queues[group];
            start = queue.join(Seconds(arrival), Seconds(length)).0.0;
            self.free_at[group] = queue.next_free(Seconds(arrival)).0;
            self.busy_until[visit.taxi as usize] = start + length;
        }
        let (end, weight) = (start + length, f64::from(visit.weight));
        self.count(visit, (arrival, start), Feature::Queue, Some(QueueOffShift));
        self.count(visit, (start, end), Plugged, None);
        let (kind, way_home) = self.kinds[group];
        if end > visit.off_shift.0 {
            let plugged = (end.min(visit.off_shift.1) - start.max(visit.off_shift.0)).max(0);
            let plugged = if kind.is_ac {
                plugged.min(2 * way_home)
            } else {
                plugged
            };
            self.sums.features[OwnTime as usize] += weight * f64::from(plugged + way_home);
        }
        self.sums.shares[group] += weight;
        self.sums.loads[group] += weight * f64::from(length);
        let (first, last) = ((start / QUARTER) as usize, (end / QUARTER) as usize + 1);
        if let Some(tariff) = self.surrogate.tariffs.get(visit.day as usize) {
            let upto =
                |end: usize| (end / QUARTERS) as f64 * tariff[QUARTERS] + tariff[end % QUARTERS];
            let price = (upto(last) - upto(first)) / (last - first) as f64;
            self.sums.features[Electricity as usize] +=
                weight * f64::from(visit.kwh) * price / kind.efficiency;
        }
        if let Some(Meter {
            charging, peaks, ..
        }) = self.meters.get_mut(group)
        {
            // A meter reads a quarter of an hour, which a brief overlap of two charges hardly raises.
            charging.retain(|other| other.0 > start + QUARTER / 2);
            charging.push((end, 3600.0 / pace));
            if let Some(peak) = peaks.get_mut((start / Seconds::DAY.0) as usize) {
                *peak = peak.max(charging.iter().map(|other| f64::from(other.1)).sum());
            }
        }
        group
    }

    /// The sum of the groups' monthly peaks.
    fn billed_kw(&self, sample: &Sample) -> f64 {
        let of_group = |(meter, (kind, _)): (&Meter, &(&Charger, i32))| {
            let monthly = |days: &Range<usize>| {
                peaks::monthly(meter.peaks[days.clone()].to_vec(), meter.most_kw)
            };
            let cases = sample
                .cases
                .iter()
                .map(|(weight, days)| weight * monthly(days));
            cases.sum::<f64>() / kind.efficiency
        };
        self.meters.iter().zip(&self.kinds).map(of_group).sum()
    }

    /// The seconds that a day without each site in turn adds. Its taxis drive to their next nearest.
    fn without_each_site(&self, groups: &[ChargerGroup]) -> f64 {
        let (surrogate, mut farther) = (self.surrogate, 0.0);
        let rows = self.drives.chunks(self.free_at.len().max(1));
        for (&(_, share), row) in surrogate.zones.iter().zip(rows) {
            let drives = || {
                row.iter()
                    .zip(groups)
                    .map(|(&drive, group)| (drive, group.site))
            };
            let (nearest, site) = drives().min().unwrap_or_default();
            let next = drives().filter(|other| other.1 != site).min();
            farther += f64::from(share) * next.map_or(0.0, |next| f64::from(next.0 - nearest));
        }
        let taxis = f64::from(surrogate.setup().taxis);
        let queues = surrogate
            .profiles
            .iter()
            .map(|case| case.extra_hours(&self.sites_kw, taxis));
        farther * self.sums.shares.iter().sum::<f64>() + 3600.0 * queues.sum::<f64>()
    }

    /// Turns the sums of a mean day into the figures of a year.
    fn finish(mut self, groups: &[ChargerGroup], sample: &Sample) -> Prediction {
        let (surrogate, peak_kw) = (self.surrogate, self.billed_kw(sample));
        if !surrogate.profiles.is_empty() {
            let share = surrogate.setup().site_outage_days / DAYS_A_YEAR;
            self.sums.features[SiteOutages as usize] = share * self.without_each_site(groups);
        }
        let mut sums = self.sums;
        let charges: f64 = sums.shares.iter().sum();
        let (features, shares) = (&mut sums.features, &mut sums.shares);
        let rows = self.drives.chunks(self.free_at.len().max(1));
        for (&(_, share), row) in surrogate.zones.iter().zip(rows) {
            let drives = row.iter().zip(shares.iter());
            let returns = drives.map(|(&drive, charges)| f64::from(drive) * charges);
            features[Return as usize] += f64::from(share) * returns.sum::<f64>();
        }
        let queue = features[Feature::Queue as usize] + features[QueueOffShift as usize];
        sums.wait_min = ratio(queue / 60.0, charges);
        for (share, load) in shares.iter_mut().zip(&mut sums.loads) {
            *share = ratio(*share, charges);
            *load /= f64::from(Seconds::DAY.0);
        }
        for seconds in &mut features[..Electricity as usize] {
            *seconds *= DAYS_A_YEAR / 3600.0;
        }
        let sites = Vec::from_iter(groups.iter().map(|group| group.site));
        features[Electricity as usize] *= DAYS_A_YEAR;
        features[DemandCharge as usize] = peak_kw * surrogate.prices.demand_charge_a_year;
        features[OutOfRange as usize] = surrogate.out_of_range(&sites);
        sums
    }
}

/// The group that a driver takes. With a reservation the wait runs during the drive, and without
/// one the queue is judged as it stands.
#[inline(always)]
fn choose(way: Charging, now: i32, drives: &[i32], free_at: &[i32], extras: &[i32]) -> usize {
    // Each cost carries its position in its low bits, so that one vector minimum finds both.
    let bits = drives.len().next_power_of_two().ilog2();
    let (longest, mut least) = (i32::MAX >> bits, [i32::MAX; LANES]);
    let sees = -i32::from(way != Charging::Nearest);
    let overlaps = -i32::from(way == Charging::Dispatched);
    let [drives, free_at, extras] = [drives, free_at, extras].map(|row| row.as_chunks::<LANES>().0);
    for (chunk, ((drives, free_at), extras)) in drives.iter().zip(free_at).zip(extras).enumerate() {
        for lane in 0..LANES {
            let wait = (free_at[lane] - now - (drives[lane] & overlaps)).max(0) & sees;
            let cost = (drives[lane] + wait + extras[lane]).min(longest);
            least[lane] = least[lane].min(cost << bits | (chunk * LANES + lane) as i32);
        }
    }
    (least.into_iter().fold(i32::MAX, i32::min) & ((1 << bits) - 1)) as usize
}
