//! How many terminals stand at each site, and of what kinds.

use super::Site;

/// The terminals at each of a study's sites, existing ones included.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Layout {
    /// One entry for each site, in the study's order.
    pub terminals: Vec<u32>,
    /// The kinds at each site whose new terminals are not all of the study's first kind, in order.
    mixed: Vec<Bank>,
}

/// The terminals of one kind at one site.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Bank {
    pub site: usize,
    pub charger: usize,
    pub terminals: u32,
}

impl Bank {
    pub fn existing(&self, sites: &[Site]) -> u32 {
        let site = &sites[self.site];
        if site.existing_charger == self.charger {
            site.existing.min(self.terminals)
        } else {
            0
        }
    }

    pub fn new_terminals(&self, sites: &[Site]) -> u32 {
        self.terminals - self.existing(sites)
    }
}

impl Layout {
    /// Every new terminal is of the study's first kind.
    pub fn new(terminals: Vec<u32>) -> Self {
        Self {
            terminals,
            mixed: Vec::new(),
        }
    }

    /// No two of `banks` have the same site and kind. They include the existing terminals.
    pub fn of_banks(sites: &[Site], banks: &[Bank]) -> Self {
        let mut banks: Vec<Bank> = banks
            .iter()
            .copied()
            .filter(|bank| bank.terminals > 0)
            .collect();
        banks.sort_unstable();
        let mut layout = Self::new(vec![0; sites.len()]);
        for station in banks.chunk_by(|a, b| a.site == b.site) {
            layout.terminals[station[0].site] = station.iter().map(|bank| bank.terminals).sum();
            if station
                .iter()
                .any(|bank| bank.charger != 0 && bank.new_terminals(sites) > 0)
            {
                layout.mixed.extend(station);
            }
        }
        layout
    }

    /// In order of site and kind.
    pub fn banks(&self, sites: &[Site]) -> Vec<Bank> {
        let mut banks = self.mixed.clone();
        for (site, terminals) in self.stations() {
            if self
                .mixed
                .binary_search_by_key(&site, |bank| bank.site)
                .is_err()
            {
                let charger = sites[site].existing_charger;
                let other = if charger == 0 {
                    0
                } else {
                    sites[site].existing.min(terminals)
                };
                banks.extend([
                    Bank {
                        site,
                        charger: 0,
                        terminals: terminals - other,
                    },
                    Bank {
                        site,
                        charger,
                        terminals: other,
                    },
                ]);
            }
        }
        banks.retain(|bank| bank.terminals > 0);
        banks.sort_unstable();
        banks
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
