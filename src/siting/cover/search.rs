//! The state of a local search for a small cover.

use std::cmp::Reverse;

use super::Cover;

/// A partial cover in which needs that stay unmet grow heavier until some site takes them on.
pub(super) struct Search<'a> {
    cover: &'a Cover,
    pub chosen: Vec<usize>,
    pub unmet: Vec<usize>,
    times_met: Vec<u32>,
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
            1 => {
                let meets = |&&site: &&usize| sites.binary_search(&(site as u32)).is_ok();
                if let Some(&only) = self.chosen.iter().find(meets) {
                    self.score[only] -= change;
                }
            }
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
