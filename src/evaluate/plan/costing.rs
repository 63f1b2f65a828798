//! A study as the cost model sees it, and the figures that the simulator corrects.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::lesson::Lesson;
use crate::error::Result;
use crate::evaluate::metrics::{LOST_HOURS, PLUGGED_HOURS, SERVED, SHIFT_HOURS, ratio};
use crate::evaluate::money::{DAYS_A_YEAR, Prices};
use crate::evaluate::score::Score;
use crate::region::Region;
use crate::scenario::Scenario;
use crate::siting::cost::{Assignment, Choice, CostProblem, Level, Offer, Piece, Service};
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
pub(super) struct Costing<'a> {
    pub region: &'a Region,
    pub lesson: &'a Lesson,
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
pub(super) struct Judgement {
    /// Its stations are in the order of the layout's sites.
    pub assignment: Assignment,
    /// Each a day.
    pub drive_hours: f64,
    pub queue_hours: f64,
    /// Plugged in on shift, beyond what the quickest kind would take.
    slow_hours: f64,
}

impl<'a> Costing<'a> {
    pub fn new(region: &'a Region, scenario: &Scenario, lesson: &'a Lesson) -> Result<Self> {
        let sites = &region.sites;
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
            lesson,
            covers: Arc::new(covers),
            budget: scenario.plan.budget,
            most_wait_hours: scenario.plan.max_wait_min.map(|minutes| minutes / 60.0),
            kinds: lesson.kinds.clone(),
            slowness_factors: vec![1.0; region.operation.chargers.len()],
            queue_factors: vec![FIRST_QUEUE_FACTOR; region.operation.chargers.len()],
            hour: scenario.money.hour_value.max(1e-3),
        })
    }

    pub fn with_any_wait(&self) -> Self {
        Self {
            most_wait_hours: None,
            ..self.clone()
        }
    }

    fn prices(&self) -> &Prices {
        &self.lesson.ample.prices
    }

    /// The offers and their order are the same whatever has been fitted.
    pub fn problem(&self) -> CostProblem {
        let (lesson, sites) = (self.lesson, &self.region.sites);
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
                hours * lesson.on_shift.max(1e-3) * self.hour
            } else {
                f64::INFINITY
            }
        };
        let drives = Vec::from_iter(lesson.drive_hours.iter().map(cost));
        CostProblem {
            sessions: lesson.sessions.clone(),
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
            self.lesson.daily_sessions() * self.lesson.session_hours(kind, f64::INFINITY) / 24.0;
        let most = ((busy / LEAST_USE) as u32 + 4).min(self.lesson.ample.setup.taxis);
        let next = |&size: &u32| {
            (size < most).then(|| ((f64::from(size) * SIZE_STEP) as u32).max(size + 1))
        };
        std::iter::successors(Some(1), next).collect()
    }

    /// What may stand at a site: its existing terminals, alone or with new ones of one kind.
    fn stations(&self, site: usize, sizes: &[Vec<u32>]) -> Vec<Vec<ChargerGroup>> {
        let own = &self.region.sites[site];
        let existing = ChargerGroup {
            site,
            charger: own.existing_charger,
            terminals: own.existing,
        };
        let mut stations = vec![vec![existing]];
        for (&charger, sizes) in self.kinds.iter().zip(sizes) {
            let room = own
                .room(
                    [&existing].into_iter(),
                    &self.region.operation.chargers,
                    charger,
                )
                .unwrap_or(u32::MAX);
            let mut sizes = Vec::from_iter(
                sizes
                    .iter()
                    .map(|&size| size.min(room))
                    .filter(|&size| size > 0),
            );
            sizes.dedup();
            stations.extend(
                sizes
                    .into_iter()
                    .map(|terminals| match charger == existing.charger {
                        true => vec![ChargerGroup {
                            terminals: terminals + own.existing,
                            ..existing
                        }],
                        false => vec![
                            existing,
                            ChargerGroup {
                                site,
                                charger,
                                terminals,
                            },
                        ],
                    }),
            );
        }
        stations
            .iter_mut()
            .for_each(|groups| groups.retain(|group| group.terminals > 0));
        stations.retain(|groups| !groups.is_empty());
        stations
    }

    /// A station's pieces in order of rising cost, each with a session's hours of queue and of slowness.
    fn curve(&self, groups: &[ChargerGroup]) -> Vec<(Piece, [f64; 2])> {
        let (lesson, chargers, site) = (
            self.lesson,
            &self.region.operation.chargers,
            &self.region.sites[groups[0].site],
        );
        let until_open = |hour: usize| {
            let time = Seconds(hour as i32 * 3600 + 1800);
            site.hours.map_or(0.0, |hours| {
                (hours.around(time).0 - time)
                    .hours()
                    .clamp(0.0, MOST_SHUT_HOURS)
            })
        };
        let shut: f64 = (0..24)
            .map(|hour| lesson.arrivals[hour] * until_open(hour))
            .sum();
        // Time on the quickest kind is spent whatever is built, and would only flatter the gap.
        let quickest = (0..chargers.len())
            .map(|kind| lesson.session_hours(kind, f64::INFINITY))
            .fold(f64::INFINITY, f64::min);
        let mut curve = Vec::new();
        for group in groups {
            let hours =
                lesson.session_hours(group.charger, site.fair_share(groups.iter(), chargers));
            if !hours.is_finite() {
                continue;
            }
            let service = Service {
                terminals: group.terminals,
                hours,
                arrivals: lesson.arrivals,
                open_hours: site.hours.map_or(24.0, |hours| hours.length.hours()),
            };
            // The hours of waiting that the limit still allows, over the sessions so far.
            let mut slack = 0.0;
            let slow = self.slowness_factors[group.charger]
                * lesson.on_shift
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
            f64::from(group.terminals) * self.lesson.kwh
                / self.lesson.session_hours(group.charger, share)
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

    fn offer(&self, groups: &[ChargerGroup], (level, peak_kw): (Arc<Level>, f64)) -> Offer {
        let (prices, price) = (self.prices(), self.prices().station(groups));
        Offer {
            level,
            price,
            daily: (price * prices.annuity + peak_kw * prices.demand_charge_a_year) / DAYS_A_YEAR,
        }
    }

    /// The work and the trips that one session makes possible, and in any case more than it costs to give one.
    fn unmet(&self, offers: &[Vec<Offer>], drives: &[f64]) -> f64 {
        let (ample, prices) = (&self.lesson.ample, self.prices());
        let daily = (ample.mean(&SERVED) * prices.trip + ample.mean(&SHIFT_HOURS) * prices.hour)
            / ample.setup.days();
        let sessions = self.lesson.daily_sessions();
        let each = |offer: &Offer| {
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
        (daily / sessions.max(f64::from(ample.setup.taxis) / 10.0))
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
    pub fn judge(&self, problem: &CostProblem, layout: &Layout) -> Judgement {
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
        for (zone, hours) in self.lesson.drive_hours.chunks(problem.sites()).enumerate() {
            let sent = assignment
                .choices
                .iter()
                .zip(assignment.of_zone(zone))
                .filter(|(_, sessions)| **sessions > 1e-9);
            drive_hours += sent
                .map(|(choice, sessions)| self.lesson.on_shift * sessions * hours[choice.0])
                .sum::<f64>();
        }
        for (groups, mut load) in stations.iter().zip(assignment.loads.iter().copied()) {
            for (piece, [wait, slow]) in free.curve(groups) {
                queue_hours += wait * load.clamp(0.0, piece.width);
                slow_hours += slow * load.clamp(0.0, piece.width);
                load -= piece.width;
            }
        }
        Judgement {
            assignment,
            drive_hours,
            queue_hours,
            slow_hours,
        }
    }

    /// Of the kinds that a layout has.
    pub fn scale_queues(&mut self, score: &Score, by: f64) {
        scale(&mut self.queue_factors, score, by);
    }

    /// Makes the model lose the hours that a simulation lost. A taxi that avoids a queue drives
    /// farther, so that counts as queue too. `weight` is the say that this score has.
    pub fn fit(&mut self, problem: &CostProblem, score: &Score, weight: f64) {
        let (seen, ample) = (self.judge(problem, &score.layout), &self.lesson.ample);
        let daily = |score: &Score, metric| score.mean(metric) / score.setup.days();
        let factor = ratio(
            daily(score, &LOST_HOURS) - seen.drive_hours,
            seen.queue_hours,
        );
        self.scale_queues(score, factor.clamp(0.1, 10.0).powf(weight));
        if seen.slow_hours > 1e-6 {
            let factor =
                (daily(score, &PLUGGED_HOURS) - daily(ample, &PLUGGED_HOURS)) / seen.slow_hours;
            scale(
                &mut self.slowness_factors,
                score,
                factor.clamp(0.1, 10.0).powf(weight),
            );
        }
        let hours = |score: &Score| daily(score, &LOST_HOURS) + daily(score, &PLUGGED_HOURS);
        // With little between the two, the trips that differ are noise.
        let added = (hours(score) - hours(ample)).max(0.25 * daily(score, &LOST_HOURS));
        let most = MOST_TRIP_HOURS * ratio(ample.mean(&SERVED), ample.mean(&SHIFT_HOURS));
        let missed = |score: &Score| score.yearly().unserved / DAYS_A_YEAR;
        let trips =
            ratio(missed(score) - missed(ample), added).clamp(0.0, most * self.prices().trip);
        self.hour += weight * ((self.prices().hour + trips).max(1e-3) - self.hour);
    }
}

fn scale(factors: &mut [f64], score: &Score, by: f64) {
    for (kind, factor) in factors.iter_mut().enumerate() {
        if score
            .stations
            .iter()
            .any(|station| station.group.charger == kind)
        {
            *factor = (*factor * by).clamp(FACTORS.0, FACTORS.1);
        }
    }
}
