//! A study as the cost model sees it, and the figures that the simulator corrects.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::demand::ChargingDemand;
use super::problem::{Problem, add};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::Evaluation;
use crate::evaluate::cost::{DAYS_A_YEAR, Prices};
use crate::evaluate::metrics::{LOST_HOURS, PLUGGED_HOURS, SERVED, SHIFT_HOURS, ratio};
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
const MOST_SHUT_HOURS: f64 = 0.5;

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
        let usable = || (0..sites.len()).filter(|&site| sites[site].max_terminals != Some(0));
        // Taxis need somewhere to go, however seldom.
        let mut covers = vec![Vec::from_iter(usable())];
        if let Some(far_km) = scenario.siting.far_km {
            let km = region.travel.zone_to_site_km()?;
            covers.extend(
                km.chunks(sites.len())
                    .map(|row| usable().filter(|&site| row[site] <= far_km).collect()),
            );
        }
        covers.retain(|cover| {
            !cover.is_empty() && cover.iter().all(|&site| sites[site].existing == 0)
        });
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

    fn with_any_wait(&self) -> Self {
        Self {
            most_wait_hours: None,
            ..self.clone()
        }
    }

    fn prices(&self) -> &Prices {
        &self.demand.ample.prices
    }

    /// The offers and their order are the same whatever has been fitted.
    pub fn problem(&self) -> CostProblem {
        let (demand, sites) = (self.demand, &self.region.sites);
        let sizes = Vec::from_iter(self.kinds.iter().map(|&kind| self.sizes(kind)));
        let mut levels = BTreeMap::new();
        let mut offers_at = |site: usize| {
            let mut offer = |groups: Vec<ChargerGroup>| {
                let share = sites[site].fair_share(groups.iter(), &self.region.operation.chargers);
                let key = (
                    Vec::from_iter(groups.iter().map(|group| (group.charger, group.terminals))),
                    share.to_bits(),
                    sites[site].hours,
                );
                let level: &(Arc<Level>, f64) =
                    levels.entry(key).or_insert_with(|| self.level(&groups));
                self.offer(&groups, level.clone())
            };
            let mut offers =
                Vec::from_iter(self.stations(site, &sizes).into_iter().map(&mut offer));
            offers.sort_by(|a, b| a.price.total_cmp(&b.price));
            offers
        };
        let offers = Vec::from_iter((0..sites.len()).map(&mut offers_at));
        let cost = |hours: &f64| {
            if hours.is_finite() {
                hours * demand.on_shift.max(1e-3) * self.hour
            } else {
                f64::INFINITY
            }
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
        let busy =
            self.demand.daily_sessions() * self.demand.session_hours(kind, f64::INFINITY) / 24.0;
        let most = ((busy / LEAST_USE) as u32 + 4).min(self.demand.ample.setup().taxis);
        let next = |&size: &u32| {
            (size < most).then(|| ((f64::from(size) * SIZE_STEP) as u32).max(size + 1))
        };
        std::iter::successors(Some(1), next).collect()
    }

    /// What may stand at a site: its existing terminals, alone or with new ones of one kind.
    fn stations(&self, site: usize, sizes: &[Vec<u32>]) -> Vec<Vec<ChargerGroup>> {
        let (own, chargers) = (&self.region.sites[site], &self.region.operation.chargers);
        let existing = Vec::from_iter(own.standing(site));
        let mut stations = Vec::from_iter((own.existing > 0).then(|| existing.clone()));
        for (&kind, sizes) in self.kinds.iter().zip(sizes) {
            let room = own
                .room(existing.iter(), chargers, kind)
                .unwrap_or(u32::MAX);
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
        let demand = self.demand;
        let chargers = &self.region.operation.chargers;
        let site = &self.region.sites[groups[0].site];
        let until_open = |hour: usize| {
            let time = Seconds(hour as i32 * 3600 + 1800);
            site.hours.map_or(0.0, |hours| {
                (hours.around(time).0 - time)
                    .hours()
                    .clamp(0.0, MOST_SHUT_HOURS)
            })
        };
        let shut: f64 = (0..24)
            .map(|hour| demand.arrivals[hour] * until_open(hour))
            .sum();
        // Time on the quickest kind is spent whatever is built, and would only flatter the gap.
        let quickest = (0..chargers.len())
            .map(|kind| demand.session_hours(kind, f64::INFINITY))
            .fold(f64::INFINITY, f64::min);
        let mut curve = Vec::new();
        for group in groups {
            let hours =
                demand.session_hours(group.charger, site.fair_share(groups.iter(), chargers));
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
            let slow = self.slowness_factors[group.charger]
                * demand.on_shift
                * (hours - quickest).max(0.0);
            for Piece {
                mut width,
                slope: erlang,
            } in service.pieces()
            {
                let wait = self.queue_factors[group.charger] * erlang;
                if let Some(most) = self.most_wait_hours {
                    width = if wait > most {
                        width.min(slack / (wait - most))
                    } else {
                        width
                    };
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
        let share = self.region.sites[groups[0].site]
            .fair_share(groups.iter(), &self.region.operation.chargers);
        let kw = |group: &ChargerGroup| {
            f64::from(group.terminals) * self.demand.kwh
                / self.demand.session_hours(group.charger, share)
        };
        let level = Level {
            groups: groups
                .iter()
                .map(|group| (group.charger, group.terminals))
                .collect(),
            pieces: self
                .curve(groups)
                .into_iter()
                .map(|(piece, _)| piece)
                .collect(),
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
        let daily = (ample.mean(&SERVED) * prices.trip + ample.mean(&SHIFT_HOURS) * prices.hour)
            / ample.setup().days();
        let sessions = self.demand.daily_sessions();
        let each = |offer: &StationOption| {
            Some(
                offer.daily / (offer.level.capacity() / 2.0).min(sessions)
                    + offer.level.pieces.first()?.slope,
            )
        };
        let cheapest = offers
            .iter()
            .flatten()
            .filter(|offer| offer.price > 0.0)
            .filter_map(each)
            .reduce(f64::min)
            .unwrap_or(0.0);
        let longest = drives
            .iter()
            .copied()
            .filter(|drive| drive.is_finite())
            .fold(0.0, f64::max);
        (daily / sessions.max(f64::from(ample.setup().taxis) / 10.0))
            .max(2.0 * longest + 10.0 * cheapest)
            .max(1.0)
    }

    /// A layout's sites, each with the offer that is nearest in its number of terminals.
    pub fn start(&self, problem: &CostProblem, like: &Layout) -> Vec<Choice> {
        let nearest = |(site, terminals): (usize, u32)| {
            let size = |offer: usize| {
                problem
                    .offer((site, offer))
                    .level
                    .groups
                    .iter()
                    .map(|group| group.1)
                    .sum::<u32>()
            };
            Some((
                site,
                (0..problem.offers[site].len())
                    .min_by_key(|&offer| size(offer).abs_diff(terminals))?,
            ))
        };
        like.stations().filter_map(nearest).collect()
    }

    pub fn layout(&self, problem: &CostProblem, choices: &[Choice]) -> Layout {
        let groups = |&choice: &Choice| {
            problem
                .offer(choice)
                .level
                .groups
                .iter()
                .map(move |&(charger, terminals)| ChargerGroup {
                    site: choice.0,
                    charger,
                    terminals,
                })
        };
        Layout::of_groups(
            &self.region.sites,
            &Vec::from_iter(choices.iter().flat_map(groups)),
        )
    }

    /// Any layout, at the prices of `problem`. No limit on the wait turns a taxi away.
    pub fn predict(&self, problem: &CostProblem, layout: &Layout) -> ModelPrediction {
        let (free, groups) = (self.with_any_wait(), layout.groups(&self.region.sites));
        let stations = Vec::from_iter(groups.chunk_by(|a, b| a.site == b.site));
        let mut offers = vec![Vec::new(); problem.sites()];
        stations
            .iter()
            .for_each(|groups| offers[groups[0].site].push(free.offer(groups, free.level(groups))));
        let own = problem.with_offers(offers);
        let assignment = Assignment::exact(
            &own,
            stations.iter().map(|groups| (groups[0].site, 0)).collect(),
        );
        let (mut drive_hours, mut queue_hours, mut slow_hours) = (0.0, 0.0, 0.0);
        for (zone, hours) in self.demand.drive_hours.chunks(problem.sites()).enumerate() {
            let sent = assignment
                .choices
                .iter()
                .zip(assignment.of_zone(zone))
                .filter(|(_, sessions)| **sessions > 1e-9);
            drive_hours += sent
                .map(|(choice, sessions)| self.demand.on_shift * sessions * hours[choice.0])
                .sum::<f64>();
        }
        for (groups, mut load) in stations.iter().zip(assignment.loads.iter().copied()) {
            for (piece, [wait, slow]) in free.curve(groups) {
                queue_hours += wait * load.clamp(0.0, piece.width);
                slow_hours += slow * load.clamp(0.0, piece.width);
                load -= piece.width;
            }
        }
        ModelPrediction {
            cost: assignment.cost,
            drive_hours,
            queue_hours,
            slow_hours,
        }
    }

    /// A good layout of one kind by the model, with no proof. It may break the limits.
    pub fn layout_of_kind(&self, kind: usize, control: &Control) -> Layout {
        let alone = Self {
            kinds: vec![kind],
            ..self.clone()
        };
        let problem = alone.problem();
        let start = alone.start(&problem, &self.demand.ample.layout);
        alone.layout(&problem, &problem.solve_heuristic(start, control).choices)
    }

    /// Makes the model lose the hours that a simulation lost. A taxi that avoids a queue drives
    /// farther, so that counts as queue too.
    pub fn fit(&mut self, evaluation: &Evaluation) {
        let seen = self.predict(&self.problem(), &evaluation.layout);
        let ample = &self.demand.ample;
        let factor = ratio(
            evaluation.daily(&LOST_HOURS) - seen.drive_hours,
            seen.queue_hours,
        );
        scale(&mut self.queue_factors, evaluation, factor.clamp(0.1, 10.0));
        if seen.slow_hours > 1e-6 {
            let factor =
                (evaluation.daily(&PLUGGED_HOURS) - ample.daily(&PLUGGED_HOURS)) / seen.slow_hours;
            scale(
                &mut self.slowness_factors,
                evaluation,
                factor.clamp(0.1, 10.0),
            );
        }
        let hours = |evaluation: &Evaluation| {
            evaluation.daily(&LOST_HOURS) + evaluation.daily(&PLUGGED_HOURS)
        };
        // With little between the two, the trips that differ are noise.
        let added = (hours(evaluation) - hours(ample)).max(0.25 * evaluation.daily(&LOST_HOURS));
        let most = MOST_TRIP_HOURS * ratio(ample.mean(&SERVED), ample.mean(&SHIFT_HOURS));
        let missed = |evaluation: &Evaluation| evaluation.yearly().unserved / DAYS_A_YEAR;
        let trips =
            ratio(missed(evaluation) - missed(ample), added).clamp(0.0, most * self.prices().trip);
        self.hour = (self.prices().hour + trips).max(1e-3);
    }
}

/// Multiplies the factors of the kinds that a layout has.
fn scale(factors: &mut [f64], evaluation: &Evaluation, by: f64) {
    for (kind, factor) in factors.iter_mut().enumerate() {
        if evaluation
            .stations()
            .iter()
            .any(|station| station.group.charger == kind)
        {
            *factor = (*factor * by).clamp(FACTORS.0, FACTORS.1);
        }
    }
}
