//! Moving, merging and splitting stations, guided by the estimate.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64Mcg;

use super::estimate::{Needs, Stations};
use super::limits::Limits;

/// How many of its nearest sites a needy zone may suggest.
const SUGGESTIONS: usize = 4;
/// The (station, zone) pairs that one long descent may look at.
const WORK: usize = 60_000_000;

pub(super) struct Mover<'a> {
    needs: &'a Needs,
    limits: &'a Limits<'a>,
    sites: usize,
    /// For each needy zone, its nearest usable sites.
    suggestions: Vec<Vec<usize>>,
}

/// How one descent behaves.
#[derive(Debug, Clone, Copy)]
pub(super) struct Descent {
    pub queue_weight: f32,
    /// It stops after this many moves have been kept.
    pub moves: u32,
    /// Whether terminals only move between the stations that there are.
    pub resize_only: bool,
}

impl<'a> Mover<'a> {
    pub fn new(needs: &'a Needs, limits: &'a Limits<'a>, sites: usize) -> Self {
        let suggest = |index: usize| {
            let mut near: Vec<(i32, usize)> = (0..sites)
                .filter(|&site| limits.room(site, 0) > 0)
                .map(|site| (needs.drive(index, site), site))
                .collect();
            if near.len() > SUGGESTIONS {
                near.select_nth_unstable(SUGGESTIONS);
                near.truncate(SUGGESTIONS);
            }
            near.sort_unstable();
            near.into_iter().map(|(_, site)| site).collect()
        };
        Self {
            needs,
            limits,
            sites,
            suggestions: (0..needs.zones.len()).map(suggest).collect(),
        }
    }

    /// Tries random moves, keeping those that cover more zones or lower the estimate.
    pub fn descend(
        &self,
        mut stations: Stations,
        descent: Descent,
        random: &mut Pcg64Mcg,
    ) -> Stations {
        let beyond = |stations: &Stations| {
            self.limits
                .zones_beyond(stations.iter().map(|&(site, _)| site))
        };
        let mut best = (
            beyond(&stations),
            self.needs.lost(&stations, descent.queue_weight),
        );
        let tries = (WORK / ((stations.len() + 10) * self.needs.zones.len().max(1)))
            .clamp(100, 150 * stations.len() + 100);
        let mut kept = 0;
        for _ in 0..tries {
            let Some(trial) = self.random_move(&stations, descent.resize_only, random) else {
                continue;
            };
            let left_out = beyond(&trial);
            if left_out > best.0 {
                continue;
            }
            let cost = (left_out, self.needs.lost(&trial, descent.queue_weight));
            if cost < best {
                (stations, best, kept) = (trial, cost, kept + 1);
                if kept >= descent.moves && left_out == 0 {
                    break;
                }
            }
        }
        stations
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
        let site = stations[from].0;
        let needy_zone =
            |random: &mut Pcg64Mcg| random.random_range(0..self.suggestions.len().max(1));
        let to = match random.random_range(if resize_only { 0..1 } else { 0..10 }) {
            0..=2 => stations.choose(random)?.0,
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
        self.shift(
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

    /// Moves up to `most` terminals from the station at position `from` to the site `to`.
    pub fn shift(
        &self,
        stations: &Stations,
        from: usize,
        to: usize,
        most: u32,
    ) -> Option<Stations> {
        let (site, terminals) = stations[from];
        let there = stations.iter().position(|&(site, _)| site == to);
        let room = self
            .limits
            .room(to, there.map_or(0, |position| stations[position].1));
        let moved = most.min(self.limits.movable(site, terminals)).min(room);
        if moved == 0 || site == to {
            return None;
        }
        let mut stations = stations.clone();
        stations[from].1 -= moved;
        match there {
            Some(position) => stations[position].1 += moved,
            None => stations.push((to, moved)),
        }
        stations.retain(|&(_, terminals)| terminals > 0);
        Some(stations)
    }
}
