//! How many terminals stand at each site.

use super::Site;

/// The terminals at each of a study's sites, existing ones included.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Layout {
    /// One entry for each site, in the study's order.
    pub terminals: Vec<u32>,
}

impl Layout {
    /// From (site, terminals), among `sites` sites.
    pub fn of_stations(sites: usize, stations: &[(usize, u32)]) -> Self {
        let mut terminals = vec![0; sites];
        stations
            .iter()
            .for_each(|&(site, count)| terminals[site] = count);
        Self { terminals }
    }

    /// The sites that have terminals, as (site, terminals).
    pub fn stations(&self) -> impl Iterator<Item = (usize, u32)> + '_ {
        self.terminals
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, terminals)| terminals > 0)
    }

    pub fn total(&self) -> u32 {
        self.terminals.iter().sum()
    }

    /// The terminals that would have to be built.
    pub fn new_terminals(&self, sites: &[Site]) -> u32 {
        self.stations()
            .map(|(site, terminals)| terminals.saturating_sub(sites[site].existing))
            .sum()
    }
}
