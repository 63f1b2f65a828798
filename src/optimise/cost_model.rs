//! A study as the cost model sees it, and the figures that the simulator corrects.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::demand::ChargingDemand;
use super::problem::{Groups, Problem, add};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::Evaluation;
use crate::evaluate::cost::{DAYS_A_YEAR, Prices};
use crate::evaluate::metrics::{LOST_HOURS, PLUGGED_HOURS, SERVED, SHIFT_HOURS, ratio};
use crate::evaluate::statistics::dot;
use crate::region::Region;
use crate::scenario::Scenario;
use crate::siting::cost::{Assignment, Choice, CostProblem, Level, Piece, Service, StationOption};
use crate::study::{ChargerGroup, Layout, Seconds};

/// The share of Erlang's queue that is assumed before any simulation, and the range of a fitted factor.
const FIRST_QUEUE_FACTOR: f64 = 0.5;
const FACTORS: (f64, f64) = (0.05, 20.0);
/// A lost hour costs at most the trips of this many average hours.
const MOST_TRIP_HOURS: f64 = 3.0;
/// Each size of station is this many times the one before, and at least one terminal more.
const SIZE_STEP: f64 = 1.15;
/// The largest station could serve the whole fleet with its terminals in use this much.
const LEAST_USE: f64 = 0.25;
/// A taxi that finds a site shut loses at most this many hours, since it can go elsewhere.
pub(super) const MOST_SHUT_HOURS: f64 = 0.5;

#[derive(Clone)]
pub(crate) struct CostModelBuilder<'a> {
    pub region: &'a Region,
    pub demand: &'a ChargingDemand,
    covers: Arc<Vec<Vec<usize>>>,
    budget: Option<f64>,
    most_wait_hours: Option<f64>,
    /// The kinds that may be built.
    pub kinds: Vec<usize>,
    /// For each of the study's kinds, what Erlang's queue is multiplied by.
    pub queue_factors: Vec<f64>,
    /// The same for its slowness, since a fare or the end of a shift cuts a long charge short.
    slowness_factors: Vec<f64>,
    /// The worth of a taxi's hour, with the trips that are lost in it.
    pub hour: f64,
}

/// The model's view of one layout.
#[derive(Default)]
pub(crate) struct ModelPrediction {
    /// Each is for a day.
    pub cost: f64,
    pub drive_hours: f64,
    pub queue_hours: f64,
    /// Plugged in on shift, beyond what the quickest kind would take.
    slow_hours: f64,
}

impl<'a> CostModelBuilder<'a> {
    pub fn new(
        problem: &Problem<'a>,
        scenario: &Scenario,
        demand: &'a ChargingDemand,
    ) -> Result<Self> {
        let (region, sites) = (problem.region, problem.sites());
        // The model has one stream of taxis, so it takes the kinds that suit them all, if any does.
        let mut kinds = problem.kinds.clone();
        if kinds.iter().any(|&kind| problem.cars_by_fit(kind).1 == 0) {
            kinds.retain(|&kind| problem.cars_by_fit(kind).1 == 0);
        }
        let usable = || problem.usable_sites();
        // Taxis need somewhere to go, however seldom.
        let mut covers = vec![Vec::from_iter(usable())];
        if let Some(far_km) = scenario.siting.far_km {
            let km = region.travel.zone_to_site_km()?;
            let near = |row: &[f64]| usable().filter(|&site| row[site] <= far_km).collect();
            covers.extend(km.chunks(sites.len()).map(near));
        }
        let is_empty_site = |&site: &usize| sites[site].existing == 0;
        covers.retain(|cover| !cover.is_empty() && cover.iter().all(is_empty_site));
        covers.sort();
        covers.dedup();
        Ok(Self {
            region,
            demand,
            covers: Arc::new(covers),
            budget: scenario.plan.budget,
            most_wait_hours: scenario.plan.max_wait_min.map(|minutes| minutes / 60.0),
            kinds,
            slowness_factors: vec![1.0; region.operation.chargers.len()],
            queue_factors: vec![FIRST_QUEUE_FACTOR; region.operation.chargers.len()],
            hour: scenario.money.hour_value.max(1e-3),
        })
    }

    /// The kW that each of a station's terminals may draw.
    fn fair_share(&self, groups: &[ChargerGroup]) -> f64 {
        let site = &self.region.sites[groups[0].site];
        site.fair_share(groups.iter(), &self.region.operation.chargers)
    }

    fn prices(&self) -> &Prices {
        &self.demand.ample.prices
    }

    /// The offers and their order are the same whatever has been fitted.
    pub fn problem(&self) -> CostProblem {
        let (demand, sites) = (self.demand, &self.region.sites);
        let sizes = Vec::from_iter(self.kinds.iter().map(|&kind| self.sizes(kind)));
        let mut levels = BTreeMap::new();
        let mut offers = vec![Vec::new(); sites.len()];
        for (site, offers) in offers.iter_mut().enumerate() {
            for groups in self.stations(site, &sizes) {
                let share = self.fair_share(&groups).to_bits();
                let key = (counts(&groups), share, sites[site].hours);
                let level = levels.entry(key).or_insert_with(|| self.level(&groups));
                offers.push(self.offer(&groups, level.clone()));
            }
            offers.sort_by(|a, b| a.price.total_cmp(&b.price));
        }
        // A drive after a shift is the driver's own time.
        let (on_shift, own_time) = (demand.on_shift.max(1e-3), self.prices().off_shift_hour);
        let cost = |&hours: &f64| match hours {
            f64::INFINITY => hours,
            _ => hours * (on_shift * self.hour + (1.0 - on_shift) * own_time),
        };
        let drives = Vec::from_iter(demand.drive_hours.iter().map(cost));
        CostProblem {
            sessions: demand.sessions.clone(),
            unmet: self.unmet(&offers, &drives),
            drives: Arc::new(drives),
            offers,
            must_open: sites.iter().map(|site| site.existing > 0).collect(),
            budget: self.budget,
            covers: self.covers.clone(),
        }
    }

    /// The numbers of new terminals of one kind that a station may have.
    fn sizes(&self, kind: usize) -> Vec<u32> {
        let hours = self.demand.session_hours(kind, f64::INFINITY);
        let busy = self.demand.daily_sessions() * hours / 24.0;
        let most = ((busy / LEAST_USE) as u32 + 4).min(self.demand.ample.setup().taxis);
        let larger = |size: u32| ((f64::from(size) * SIZE_STEP) as u32).max(size + 1);
        std::iter::successors(Some(1), |&size| (size < most).then(|| larger(size))).collect()
    }

    /// What may stand at a site: its existing terminals, alone or with new ones of one kind.
    fn stations(&self, site: usize, sizes: &[Vec<u32>]) -> Vec<Groups> {
        let (own, chargers) = (&self.region.sites[site], &self.region.operation.chargers);
        let existing = Vec::from_iter(own.standing(site));
        let mut stations = Vec::from_iter((own.existing > 0).then(|| existing.clone()));
        for (&kind, sizes) in self.kinds.iter().zip(sizes) {
            let room = own.room(existing.iter(), chargers, kind);
            let room = room.unwrap_or(u32::MAX);
            let mut sizes = Vec::from_iter(sizes.iter().map(|&size| size.min(room)));
            sizes.dedup();
            for size in sizes.into_iter().filter(|&size| size > 0) {
                let mut groups = existing.clone();
                add(&mut groups, site, kind, size as i32);
                stations.push(groups);
            }
        }
        stations
    }

    /// A station's pieces in order of rising cost, each with a session's hours of queue and of slowness.
    fn curve(&self, groups: &[ChargerGroup]) -> Vec<(Piece, [f64; 2])> {
        let (demand, site) = (self.demand, &self.region.sites[groups[0].site]);
        let until_open = |hour: usize| {
            let time = Seconds(hour as i32 * 3600 + 1800);
            let wait = site.hours.map(|hours| hours.around(time).0 - time);
            wait.map_or(0.0, |wait| wait.hours().clamp(0.0, MOST_SHUT_HOURS))
        };
        let until_open: [f64; 24] = std::array::from_fn(until_open);
        let shut = dot(&demand.arrivals, &until_open);
        // Time on the quickest kind is spent whatever is built, and would only flatter the gap.
        let session = |kind: usize| demand.session_hours(kind, f64::INFINITY);
        let kinds = 0..self.region.operation.chargers.len();
        let quickest = kinds.map(session).fold(f64::INFINITY, f64::min);
        let mut curve = Vec::new();
        for group in groups {
            let hours = demand.session_hours(group.charger, self.fair_share(groups));
            if !hours.is_finite() {
                continue;
            }
            let service = Service {
                terminals: group.terminals,
                hours,
                arrivals: demand.arrivals,
                open_hours: site.hours.map_or(24.0, |hours| hours.length.hours()),
            };
            // The hours of waiting that the limit still allows, over the sessions so far.
            let mut slack = 0.0;
            let extra_hours = (hours - quickest).max(0.0);
            let slow = self.slowness_factors[group.charger] * demand.on_shift * extra_hours;
            for Piece { mut width, slope } in service.pieces() {
                let wait = self.queue_factors[group.charger] * slope;
                if let Some(most) = self.most_wait_hours {
                    if wait > most {
                        width = width.min(slack / (wait - most));
                    }
                    slack += width * (most - wait);
                }
                let slope = self.hour * (wait + shut + slow);
                curve.extend((width > 1e-6).then_some((Piece { width, slope }, [wait, slow])));
            }
        }
        curve.sort_by(|a, b| a.0.slope.total_cmp(&b.0.slope));
        curve
    }

    /// With the station's peak in kW, which is taken to be that of all its terminals at once.
    fn level(&self, groups: &[ChargerGroup]) -> (Arc<Level>, f64) {
        let share = self.fair_share(groups);
        let hours = |group: &ChargerGroup| self.demand.session_hours(group.charger, share);
        let kw = |group: &ChargerGroup| {
            f64::from(group.terminals) * self.demand.kwh
                / hours(group)
                / self.region.operation.chargers[group.charger].efficiency
        };
        let curve = self.curve(groups).into_iter();
        let level = Level {
            groups: counts(groups),
            pieces: curve.map(|(piece, _)| piece).collect(),
        };
        (Arc::new(level), groups.iter().map(kw).sum())
    }

    fn offer(&self, groups: &[ChargerGroup], (level, peak_kw): (Arc<Level>, f64)) -> StationOption {
        let (prices, price) = (self.prices(), self.prices().station(groups));
        StationOption {
            level,
            price,
            daily: (price * prices.annuity + peak_kw * prices.demand_charge_a_year) / DAYS_A_YEAR,
        }
    }

    /// The work and the trips that one session makes possible, and in any case more than it costs to give one.
    fn unmet(&self, offers: &[Vec<StationOption>], drives: &[f64]) -> f64 {
        let (ample, prices) = (&self.demand.ample, self.prices());
        let worth = ample.mean(&SERVED) * prices.trip + ample.mean(&SHIFT_HOURS) * prices.hour;
        let (daily, sessions) = (worth / ample.setup().days(), self.demand.daily_sessions());
        let each = |offer: &StationOption| {
            let served = (offer.level.capacity() / 2.0).min(sessions);
            Some(offer.daily / served + offer.level.pieces.first()?.slope)
        };
        let built = offers.iter().flatten().filter(|offer| offer.price > 0.0);
        let cheapest = built.filter_map(each).reduce(f64::min).unwrap_or(0.0);
        let possible = drives.iter().copied().filter(|drive| drive.is_finite());
        let dearer = 2.0 * possible.fold(0.0, f64::max) + 10.0 * cheapest;
        let sessions = sessions.max(f64::from(ample.setup().taxis) / 10.0);
        (daily / sessions).max(dearer).max(1.0)
    }

    /// A layout's sites, each with the offer that is nearest in its number of terminals.
    pub fn start(&self, problem: &CostProblem, like: &Layout) -> Vec<Choice> {
        let nearest = |(site, terminals): (usize, u32)| {
            let misfit = |&offer: &usize| {
                let groups = problem.offer((site, offer)).level.groups.iter();
                terminals.abs_diff(groups.map(|&(_, count)| count).sum())
            };
            Some((site, (0..problem.offers[site].len()).min_by_key(misfit)?))
        };
        like.stations().filter_map(nearest).collect()
    }

    pub fn layout(&self, problem: &CostProblem, choices: &[Choice]) -> Layout {
        let mut groups = Vec::new();
        for &(site, offer) in choices {
            for &(kind, terminals) in &problem.offer((site, offer)).level.groups {
                add(&mut groups, site, kind, terminals as i32);
            }
        }
        Layout::of_groups(&self.region.sites, &groups)
    }

    /// Any layout, at the prices of `problem`. No limit on the wait turns a taxi away.
    pub fn predict(&self, problem: &CostProblem, layout: &Layout) -> ModelPrediction {
        let (mut free, groups) = (self.clone(), layout.groups(&self.region.sites));
        free.most_wait_hours = None;
        let stations = Vec::from_iter(groups.chunk_by(|a, b| a.site == b.site));
        let mut offers = vec![Vec::new(); problem.sites()];
        for groups in &stations {
            offers[groups[0].site].push(free.offer(groups, free.level(groups)));
        }
        let own = problem.with_offers(offers);
        let choices = stations.iter().map(|groups| (groups[0].site, 0));
        let assignment = Assignment::exact(&own, choices.collect());
        let (mut seen, on_shift) = (ModelPrediction::default(), self.demand.on_shift);
        seen.cost = assignment.cost;
        for (zone, hours) in self.demand.drive_hours.chunks(problem.sites()).enumerate() {
            let sent = assignment.choices.iter().zip(assignment.of_zone(zone));
            let sent = sent.filter(|(_, sessions)| **sessions > 1e-9);
            let drives = sent.map(|(&(site, _), sessions)| on_shift * sessions * hours[site]);
            seen.drive_hours += drives.sum::<f64>();
        }
        for (groups, mut load) in stations.iter().zip(assignment.loads.iter().copied()) {
            for (piece, [wait, slow]) in free.curve(groups) {
                seen.queue_hours += wait * load.clamp(0.0, piece.width);
                seen.slow_hours += slow * load.clamp(0.0, piece.width);
                load -= piece.width;
            }
        }
        seen
    }

    /// A good layout of one kind by the model, with no proof. It may break the limits.
    pub fn layout_of_kind(&self, kind: usize, control: &Control) -> Layout {
        let mut alone = self.clone();
        alone.kinds = vec![kind];
        let problem = alone.problem();
        let start = alone.start(&problem, &self.demand.ample.layout);
        alone.layout(&problem, &problem.solve_heuristic(start, control).choices)
    }

    /// Makes the model lose the hours that a simulation lost. A taxi that avoids a queue drives
    /// farther, so that counts as queue too.
    pub fn fit(&mut self, evaluation: &Evaluation) {
        let seen = self.predict(&self.problem(), &evaluation.layout);
        let ample = &self.demand.ample;
        let lost = evaluation.daily(&LOST_HOURS);
        let factor = ratio(lost - seen.drive_hours, seen.queue_hours);
        scale(&mut self.queue_factors, evaluation, factor);
        if seen.slow_hours > 1e-6 {
            let slow = evaluation.daily(&PLUGGED_HOURS) - ample.daily(&PLUGGED_HOURS);
            let factor = slow / seen.slow_hours;
            scale(&mut self.slowness_factors, evaluation, factor);
        }
        let hours = |runs: &Evaluation| runs.daily(&LOST_HOURS) + runs.daily(&PLUGGED_HOURS);
        // With little between the two, the trips that differ are noise.
        let added = (hours(evaluation) - hours(ample)).max(0.25 * lost);
        let most = MOST_TRIP_HOURS * ratio(ample.mean(&SERVED), ample.mean(&SHIFT_HOURS));
        let missed = |evaluation: &Evaluation| evaluation.yearly().unserved / DAYS_A_YEAR;
        let trips =
            ratio(missed(evaluation) - missed(ample), added).clamp(0.0, most * self.prices().trip);
        self.hour = (self.prices().hour + trips).max(1e-3);
    }
}

/// A station's kinds, each with its terminals.
fn counts(groups: &[ChargerGroup]) -> Vec<(usize, u32)> {
    Vec::from_iter(groups.iter().map(|group| (group.charger, group.terminals)))
}

/// Multiplies the factors of the kinds that a layout has, by at most ten either way.
fn scale(factors: &mut [f64], evaluation: &Evaluation, by: f64) {
    let stations = evaluation.stations();
    for (kind, factor) in factors.iter_mut().enumerate() {
        if stations.iter().any(|station| station.group.charger == kind) {
            *factor = (*factor * by.clamp(0.1, 10.0)).clamp(FACTORS.0, FACTORS.1);
        }
    }
}
