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
    /// Scratch for [`Search::best_swap`], all zero between calls.
    relief: Vec<i64>,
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
            relief: vec![0; cover.met_by.len()],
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
        let rank = |&site: &usize| (self.score[site], Reverse(self.flipped[site]));
        let sites = self.cover.needs[need].iter().map(|&site| site as usize);
        sites.max_by_key(rank).expect("a need has a site")
    }

    /// The best exchange of a chosen site for one that meets `need`, as the site to remove and the site to add.
    fn best_swap(&mut self, need: usize, (oldest, newest): (usize, usize)) -> (usize, usize) {
        let cheapest = self.least_missed(newest);
        let mut best = ((false, i64::MIN, Reverse(0)), cheapest, 0);
        let mut touched = Vec::new();
        for &site in &self.cover.needs[need] {
            let site = site as usize;
            // What the new site meets, a chosen one need no longer be kept for.
            for &met in &self.cover.met_by[site] {
                if self.times_met[met as usize] == 1 {
                    let keeper = self.keepers[met as usize];
                    if self.relief[keeper] == 0 {
                        touched.push(keeper);
                    }
                    self.relief[keeper] += self.weight[met as usize];
                }
            }
            self.work += 2 * self.cover.met_by[site].len() + 10;
            for keeper in touched.drain(..).chain([cheapest]) {
                let gain = self.score[site]
                    + self.score[keeper]
                    + std::mem::take(&mut self.relief[keeper]);
                let rank = (
                    site != oldest && (keeper != newest || keeper == cheapest),
                    gain,
                    Reverse(self.flipped[site]),
                );
                if rank > best.0 {
                    best = (rank, keeper, site);
                }
            }
        }
        (best.1, best.2)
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
    /// The sites that the last step removed and added, which the next may not undo.
    last: (usize, usize),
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
            last: (usize::MAX, usize::MAX),
            wanted: most.min(best.len().saturating_sub(1)),
            best,
        }
    }

    /// The best must have at least two sites.
    pub fn step(&mut self) {
        let search = &mut self.search;
        while search.chosen.len() > self.wanted.max(1) {
            search.remove(search.least_missed(usize::MAX));
        }
        search.work += 100 + 8 * search.chosen.len();
        let unmet = search.unmet.len();
        if unmet > 0 {
            let need = search.unmet[self.random.random_range(0..unmet)];
            if search.chosen.len() < self.wanted.max(1) {
                search.add(search.most_wanted(need));
            } else {
                self.last = search.best_swap(need, self.last);
                search.add(self.last.1);
                search.remove(self.last.0);
            }
        }
        if search.unmet.is_empty() {
            self.best.clone_from(&search.chosen);
            self.wanted = self.best.len() - 1;
        } else if search.unmet.len() >= unmet {
            search.stress_unmet();
        }
    }
}
