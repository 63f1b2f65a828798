//! Moving, merging and splitting stations, screened by the estimate and judged by the replay.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64Mcg;

use super::estimate::{Needs, Stations};
use super::limits::Limits;
use super::replay::Replay;

/// How many of its nearest sites a needy zone may suggest.
const SUGGESTIONS: usize = 4;
/// A site's price is weighed as if the needs were shared among this many stations.
const USUAL_STATIONS: f32 = 8.0;
/// How many of the cheapest sites a station tries.
const CHEAP_SITES: usize = 40;
/// The work that one descent may spend on the estimate, in (station, zone) pairs.
const ESTIMATE_WORK: usize = 150_000_000;
/// The work that one descent may spend on the replay, in (station, need) pairs.
const REPLAY_WORK: usize = 350_000_000;
/// A move is replayed unless the estimate finds it worse by this share of one station's lost time.
const DOUBT: f32 = 0.05;

pub(super) struct Mover<'a> {
    needs: &'a Needs,
    replay: &'a Replay<'a>,
    limits: &'a Limits<'a>,
    is_late: &'a (dyn Fn() -> bool + Sync),
    sites: usize,
    /// For each needy zone, its nearest usable sites.
    suggestions: Vec<Vec<usize>>,
}

impl<'a> Mover<'a> {
    pub fn new(
        needs: &'a Needs,
        replay: &'a Replay<'a>,
        limits: &'a Limits<'a>,
        sites: usize,
        is_late: &'a (dyn Fn() -> bool + Sync),
    ) -> Self {
        let usable: Vec<usize> = (0..sites)
            .filter(|&site| limits.room(&[], site, 0) > 0)
            .collect();
        let station_rate = needs.rates.iter().sum::<f32>() / USUAL_STATIONS;
        let suggest = |index: usize| {
            let best = |price: &dyn Fn(usize) -> i32| {
                let mut near: Vec<(i32, usize)> = usable
                    .iter()
                    .map(|&site| (needs.drive(index, site).saturating_add(price(site)), site))
                    .collect();
                if near.len() > SUGGESTIONS {
                    near.select_nth_unstable(SUGGESTIONS);
                    near.truncate(SUGGESTIONS);
                }
                near.sort_unstable();
                near.into_iter().map(|(_, site)| site)
            };
            // Where sites differ in price, a cheap one may be worth the longer drive.
            let mut sites: Vec<usize> = best(&|_| 0).collect();
            let cheap: Vec<usize> =
                best(&|site| (needs.opening(site, 0) / station_rate).min(1e9) as i32)
                    .filter(|site| !sites.contains(site))
                    .collect();
            sites.extend(cheap);
            sites
        };
        Self {
            needs,
            replay,
            limits,
            is_late,
            sites,
            suggestions: (0..needs.zones.len()).map(suggest).collect(),
        }
    }

    pub fn zones_beyond(&self, stations: &Stations) -> u32 {
        self.limits
            .zones_beyond(stations.iter().map(|group| group.site))
    }

    /// Moves whole stations to cheaper sites for as long as that lowers the
    /// estimate. The models know nothing of what sites cost.
    pub fn economise(&self, mut stations: Stations) -> Stations {
        let mut offers: Vec<usize> = self.suggestions.concat();
        offers.sort_by(|&a, &b| {
            self.needs
                .opening(a, 0)
                .total_cmp(&self.needs.opening(b, 0))
                .then(a.cmp(&b))
        });
        offers.dedup();
        let (mut least, mut tries) = (
            self.needs.lost(&stations, 1.0),
            self.tries(stations.len(), 300),
        );
        loop {
            let mut best = None;
            for (from, group) in stations.iter().enumerate() {
                let own = self.needs.opening(group.site, group.charger);
                let cheaper = offers
                    .iter()
                    .copied()
                    .take_while(|&site| self.needs.opening(site, group.charger) < own);
                for (to, _) in cheaper.take(CHEAP_SITES).zip(&mut tries) {
                    let trial = self
                        .limits
                        .shift(&stations, from, to, u32::MAX)
                        .filter(|trial| self.zones_beyond(trial) <= self.zones_beyond(&stations));
                    if let Some((cost, trial)) = trial
                        .map(|trial| (self.needs.lost(&trial, 1.0), trial))
                        .filter(|(cost, _)| *cost < least)
                    {
                        (least, best) = (cost, Some(trial));
                    }
                }
            }
            let Some(better) = best else { return stations };
            stations = better;
        }
    }

    /// Sizes the stations by their estimated queues.
    pub fn resize(&self, stations: Stations, random: &mut Pcg64Mcg) -> Stations {
        self.descend(stations, true, random, |stations| {
            self.needs.lost(stations, 1.0)
        })
    }

    /// Lowers the estimate, with its queues weighted as given.
    pub fn reshape(
        &self,
        stations: Stations,
        queue_weight: f32,
        random: &mut Pcg64Mcg,
    ) -> Stations {
        self.descend(stations, false, random, |stations| {
            self.needs.lost(stations, queue_weight)
        })
    }

    fn descend(
        &self,
        mut stations: Stations,
        resize_only: bool,
        random: &mut Pcg64Mcg,
        cost: impl Fn(&Stations) -> f32,
    ) -> Stations {
        let mut least = cost(&stations);
        for _ in self.tries(stations.len(), if resize_only { 20 } else { 300 }) {
            let Some(trial) = self
                .random_move(&stations, resize_only, random)
                .filter(|trial| self.zones_beyond(trial) <= self.zones_beyond(&stations))
            else {
                continue;
            };
            let cost = cost(&trial);
            if cost < least {
                (stations, least) = (trial, cost);
            }
        }
        stations
    }

    /// Keeps the moves that cover more zones or lose less time in the replay.
    pub fn polish(&self, mut stations: Stations, random: &mut Pcg64Mcg) -> Stations {
        let mut estimate = self.needs.lost(&stations, 1.0);
        let mut best = (self.zones_beyond(&stations), self.replay.lost(&stations));
        let mut replays =
            (REPLAY_WORK / self.replay.work(stations.len())).clamp(5, 15 * stations.len());
        for _ in self.tries(stations.len(), 300) {
            let Some(trial) = self.random_move(&stations, false, random) else {
                continue;
            };
            let beyond = self.zones_beyond(&trial);
            if beyond > best.0 {
                continue;
            }
            let screened = self.needs.lost(&trial, 1.0);
            if beyond == best.0 && screened > estimate * (1.0 + DOUBT / stations.len() as f32) {
                continue;
            }
            let cost = (beyond, self.replay.lost(&trial));
            if cost < best {
                (stations, estimate, best) = (trial, screened, cost);
            }
            replays -= 1;
            if replays == 0 {
                break;
            }
        }
        stations
    }

    /// As many turns as the work allows, up to `each` for each station.
    fn tries(&self, stations: usize, each: usize) -> impl Iterator<Item = usize> + use<'_, 'a> {
        let affordable = ESTIMATE_WORK / ((stations + 10) * self.needs.zones.len().max(1));
        (0..affordable.max(100).min(each * stations)).take_while(|_| !(self.is_late)())
    }

    /// One terminal or a whole station goes to another station (a merge), to a site close by
    /// (a move), or to a site near any need (a split).
    pub fn random_move(
        &self,
        stations: &Stations,
        resize_only: bool,
        random: &mut Pcg64Mcg,
    ) -> Option<Stations> {
        let from = random.random_range(0..stations.len());
        let site = stations[from].site;
        let needy_zone =
            |random: &mut Pcg64Mcg| random.random_range(0..self.suggestions.len().max(1));
        let to = match random.random_range(if resize_only { 0..1 } else { 0..10 }) {
            0..=2 => stations.choose(random)?.site,
            3 => random.random_range(0..self.sites),
            _ if self.suggestions.is_empty() => return None,
            4 | 5 => *self.suggestions[needy_zone(random)].choose(random)?,
            _ => {
                // The nearest of many zones drawn at random is one in the station's neighbourhood.
                let draws = random.random_range(1..=4 * stations.len() + 4);
                let zone = (0..draws)
                    .map(|_| needy_zone(random))
                    .min_by_key(|&zone| self.needs.drive(zone, site))?;
                *self.suggestions[zone].choose(random)?
            }
        };
        self.limits.shift(
            stations,
            from,
            to,
            if !resize_only && random.random_bool(0.5) {
                u32::MAX
            } else {
                1
            },
        )
    }
}
