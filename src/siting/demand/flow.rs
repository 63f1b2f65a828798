//! The most demand that a layout meets, kept up to date as terminals come and go.
//!
//! This is a maximum flow. Amounts are whole numbers of a tiny unit, so that no rounding builds
//! up over millions of changes and equal layouts compare as equal.

use super::network::Network;

/// The units in the most that could be met.
const RESOLUTION: f64 = (1_u64 << 50) as f64;

/// A site in a chain, which could hand up to `most` to the site of the link `before` it.
#[derive(Clone, Copy)]
struct Link {
    site: u32,
    before: usize,
    most: i64,
}

pub(super) struct Flow<'a> {
    network: &'a Network,
    /// The units in one terminal.
    unit: f64,
    /// The units met.
    pub total: i64,
    capacity: Vec<i64>,
    load: Vec<i64>,
    unmet: Vec<i64>,
    /// For each group, the sites that serve it and with how much.
    serving: Vec<Vec<(u32, i64)>>,
    /// The sites with any capacity.
    pub open: Vec<usize>,
    /// The changes since the last commit, as (group, site, amount).
    journal: Vec<(u32, u32, i64)>,
    /// A site is passed over while its mark is at least the number of the search.
    marks: Vec<u64>,
    search: u64,
    links: Vec<Link>,
    /// List entries visited.
    pub work: usize,
}

impl<'a> Flow<'a> {
    pub fn new(network: &'a Network, terminals: &[u32]) -> Self {
        let mut flow = Self {
            network,
            unit: RESOLUTION / network.most().max(1e-200),
            total: 0,
            capacity: vec![0; terminals.len()],
            load: vec![0; terminals.len()],
            unmet: Vec::new(),
            serving: vec![Vec::new(); network.groups.len()],
            open: Vec::new(),
            journal: Vec::new(),
            marks: vec![0; terminals.len()],
            search: 0,
            links: Vec::new(),
            work: 0,
        };
        flow.unmet = network
            .groups
            .iter()
            .map(|group| flow.units(group.demand))
            .collect();
        terminals
            .iter()
            .enumerate()
            .for_each(|(site, &count)| flow.resize(site, count));
        flow.refill();
        flow.commit();
        flow
    }

    pub fn units(&self, terminals: f64) -> i64 {
        (terminals * self.unit).min(2.0 * RESOLUTION).round() as i64
    }

    /// The demand met, in terminals, without the digits that are only rounding.
    pub fn met(&self) -> f64 {
        let met = self.total as f64 / self.unit;
        format!("{met:.11e}").parse().unwrap_or(met)
    }

    /// The share of a group's demand that a site meets.
    pub fn share(&self, group: usize, site: u32) -> f64 {
        let amount = self.serving[group].iter().find(|entry| entry.0 == site);
        amount.map_or(0.0, |entry| {
            (entry.1 as f64 / self.unit / self.network.groups[group].demand).min(1.0)
        })
    }

    pub fn slack(&self, site: usize) -> i64 {
        self.capacity[site] - self.load[site]
    }

    pub fn is_short(&self, group: usize) -> bool {
        self.unmet[group] > 0
    }

    /// Sets a site's terminals and sheds what it can no longer meet. [`Flow::refill`] must follow.
    pub fn resize(&mut self, site: usize, terminals: u32) {
        match (self.capacity[site] > 0, terminals > 0) {
            (false, true) => self.open.push(site),
            (true, false) => self.open.retain(|&other| other != site),
            _ => {}
        }
        self.capacity[site] = self.units(f64::from(terminals));
        self.release(site, site as u32, -self.slack(site), None);
    }

    /// Makes the flow a maximum again.
    pub fn refill(&mut self) {
        let mut exhausted = Vec::new();
        self.work += self.open.len();
        // The newest station comes first: it is the likeliest to find demand of its own.
        for index in (0..self.open.len()).rev() {
            let site = self.open[index];
            while self.slack(site) > 0 && self.marks[site] != u64::MAX {
                if !self.pull(site) {
                    for link in &self.links {
                        self.marks[link.site as usize] = u64::MAX;
                        exhausted.push(link.site as usize);
                    }
                }
            }
        }
        exhausted.into_iter().for_each(|site| self.marks[site] = 0);
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    /// Returns the flow to the last commit. The caller then restores the sites' terminals.
    pub fn roll_back(&mut self) {
        while let Some((group, site, amount)) = self.journal.pop() {
            self.apply(group, site, -amount);
        }
    }

    /// Loads `site` with more: unmet demand close to it, or else demand taken over from a chain
    /// of neighbours whose last has unmet demand close by. Returns whether there was any.
    /// Trying the shortest chain first keeps the number of chains small.
    fn pull(&mut self, site: usize) -> bool {
        self.search += 1;
        self.marks[site] = self.search;
        self.links.clear();
        self.links.push(Link {
            site: site as u32,
            before: 0,
            most: self.slack(site),
        });
        let mut at = 0;
        while let Some(&link) = self.links.get(at) {
            let amount = self.take_unmet(link);
            if amount > 0 {
                while at > 0 {
                    let Link {
                        site: from, before, ..
                    } = self.links[at];
                    let to = self.links[before].site;
                    self.release(to as usize, from, amount, Some(to));
                    at = before;
                }
                return true;
            }
            self.link_neighbours(at);
            at += 1;
        }
        false
    }

    fn take_unmet(&mut self, link: Link) -> i64 {
        let reach = &self.network.reach[link.site as usize];
        self.work += 2 * reach.len();
        let mut left = link.most;
        for &group in reach {
            let amount = self.unmet[group as usize].min(left);
            if amount > 0 {
                self.shift(group, link.site, amount);
                left -= amount;
            }
        }
        link.most - left
    }

    /// Queues the unvisited sites that serve demand close to a link's site.
    fn link_neighbours(&mut self, at: usize) {
        let (first, Link { site, most, .. }) = (self.links.len(), self.links[at]);
        for &group in &self.network.reach[site as usize] {
            for &(other, amount) in &self.serving[group as usize] {
                if self.marks[other as usize] < self.search {
                    match self.links[first..]
                        .iter_mut()
                        .find(|link| link.site == other)
                    {
                        Some(link) => link.most += amount,
                        None => self.links.push(Link {
                            site: other,
                            before: at,
                            most: amount,
                        }),
                    }
                }
            }
        }
        for link in &mut self.links[first..] {
            link.most = link.most.min(most);
            self.marks[link.site as usize] = self.search;
        }
    }

    /// Takes `amount` off `from`, among the groups close to the site `near`, and gives it to `to`.
    fn release(&mut self, near: usize, from: u32, mut amount: i64, to: Option<u32>) {
        for &group in &self.network.reach[near] {
            if amount <= 0 {
                break;
            }
            self.work += 1;
            if let Some(&(_, held)) = self.serving[group as usize]
                .iter()
                .find(|entry| entry.0 == from)
            {
                self.shift(group, from, -held.min(amount));
                to.into_iter()
                    .for_each(|to| self.shift(group, to, held.min(amount)));
                amount -= held;
            }
        }
    }

    fn shift(&mut self, group: u32, site: u32, amount: i64) {
        self.journal.push((group, site, amount));
        self.apply(group, site, amount);
    }

    fn apply(&mut self, group: u32, site: u32, amount: i64) {
        self.work += 3;
        self.total += amount;
        self.load[site as usize] += amount;
        self.unmet[group as usize] -= amount;
        let serving = &mut self.serving[group as usize];
        match serving.iter().position(|entry| entry.0 == site) {
            Some(at) if serving[at].1 + amount == 0 => drop(serving.swap_remove(at)),
            Some(at) => serving[at].1 += amount,
            None => serving.push((site, amount)),
        }
    }
}
