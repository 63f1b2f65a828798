//! A local search for a small cover.

use std::cmp::Reverse;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::super::SEED;
use super::Cover;

/// A partial cover in which needs that stay unmet grow heavier until some site takes them on.
pub(super) struct Search<'a> {
    cover: &'a Cover,
    pub chosen: Vec<usize>,
    pub unmet: Vec<usize>,
    times_met: Vec<u32>,
    /// For each need, its chosen sites combined by exclusive or, which is the site itself where there is one.
    keepers: Vec<usize>,
    weight: Vec<i64>,
    /// The weight that flipping a site would newly meet, or (below zero) leave unmet.
    pub score: Vec<i64>,
    /// The work done when each site was last flipped. Ties go to the one left alone longest.
    flipped: Vec<usize>,
    pub work: usize,
}

impl<'a> Search<'a> {
    pub fn new(cover: &'a Cover) -> Self {
        Self {
            cover,
            chosen: Vec::new(),
            unmet: (0..cover.needs.len()).collect(),
            times_met: vec![0; cover.needs.len()],
            keepers: vec![0; cover.needs.len()],
            weight: vec![1; cover.needs.len()],
            score: cover
                .met_by
                .iter()
                .map(|needs| needs.len() as i64)
                .collect(),
            flipped: vec![0; cover.met_by.len()],
            work: 0,
        }
    }

    pub fn add(&mut self, site: usize) {
        let score = self.score[site];
        for &need in &self.cover.met_by[site] {
            self.rescore(need as usize, -1);
            self.times_met[need as usize] += 1;
            self.keepers[need as usize] ^= site;
        }
        self.unmet.retain(|&need| self.times_met[need] == 0);
        self.chosen.push(site);
        (self.score[site], self.flipped[site]) = (-score, self.work);
    }

    pub fn remove(&mut self, site: usize) {
        let score = self.score[site];
        self.chosen.retain(|&other| other != site);
        for &need in &self.cover.met_by[site] {
            self.times_met[need as usize] -= 1;
            self.keepers[need as usize] ^= site;
            self.rescore(need as usize, 1);
            if self.times_met[need as usize] == 0 {
                self.unmet.push(need as usize);
            }
        }
        (self.score[site], self.flipped[site]) = (-score, self.work);
    }

    /// Updates the other sites' scores as one site takes on a need (-1) or leaves it (1).
    fn rescore(&mut self, need: usize, sign: i64) {
        let (sites, change) = (&self.cover.needs[need], sign * self.weight[need]);
        self.work += sites.len();
        match self.times_met[need] {
            0 => sites
                .iter()
                .for_each(|&site| self.score[site as usize] += change),
            1 => self.score[self.keepers[need]] -= change,
            _ => {}
        }
    }

    pub fn least_missed(&self, spared: usize) -> usize {
        let rank = |&site: &usize| {
            (
                site != spared,
                self.score[site],
                Reverse(self.flipped[site]),
            )
        };
        self.chosen
            .iter()
            .copied()
            .max_by_key(rank)
            .expect("a site is chosen")
    }

    pub fn most_wanted(&self, need: usize) -> usize {
        let rank = |&site: &usize| {
            (
                self.flipped[site] != self.work,
                self.score[site],
                Reverse(self.flipped[site]),
            )
        };
        let sites = self.cover.needs[need].iter().map(|&site| site as usize);
        sites.max_by_key(rank).expect("a need has a site")
    }

    pub fn stress_unmet(&mut self) {
        for &need in &self.unmet {
            self.weight[need] += 1;
            self.work += self.cover.needs[need].len();
            self.cover.needs[need]
                .iter()
                .for_each(|&site| self.score[site as usize] += 1);
        }
    }
}

/// Keeps looking for a cover with one site fewer than its best.
pub(super) struct Shrinker<'a> {
    pub search: Search<'a>,
    random: Pcg64Mcg,
    newest: usize,
    pub best: Vec<usize>,
    /// The size that is being tried.
    wanted: usize,
}

impl<'a> Shrinker<'a> {
    /// It begins with the sites of `start`, whether or not they cover, and tries no more than `most` sites.
    pub fn new(cover: &'a Cover, best: Vec<usize>, start: &[usize], most: usize) -> Self {
        let mut search = Search::new(cover);
        start.iter().for_each(|&site| search.add(site));
        Self {
            search,
            random: Pcg64Mcg::seed_from_u64(SEED),
            newest: usize::MAX,
            wanted: most.min(best.len().saturating_sub(1)),
            best,
        }
    }

    /// The best must have at least two sites.
    pub fn step(&mut self) {
        let search = &mut self.search;
        while search.chosen.len() >= self.wanted.max(1) {
            search.remove(search.least_missed(self.newest));
        }
        if let Some(&need) = search
            .unmet
            .get(self.random.random_range(0..search.unmet.len().max(1)))
        {
            self.newest = search.most_wanted(need);
            search.add(self.newest);
        }
        if search.unmet.is_empty() {
            self.best.clone_from(&search.chosen);
            self.wanted = self.best.len() - 1;
        }
        search.stress_unmet();
    }
}
