//! How many terminals stand at each site, and of what kinds.

use super::Site;

/// The terminals at each of a study's sites, existing ones included.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Layout {
    /// One entry for each site, in the study's order.
    pub terminals: Vec<u32>,
    /// The kinds at each site whose new terminals are not all of the study's first kind, in order.
    mixed: Vec<ChargerGroup>,
}

/// The terminals of one kind at one site.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ChargerGroup {
    pub site: usize,
    pub charger: usize,
    pub terminals: u32,
}

impl ChargerGroup {
    #[inline]
    pub fn existing(&self, sites: &[Site]) -> u32 {
        if sites[self.site].existing == 0 {
            return 0;
        }
        let mut standing = sites[self.site].standing(self.site);
        let same = standing.find(|own| own.charger == self.charger);
        same.map_or(0, |own| own.terminals.min(self.terminals))
    }

    #[inline]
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

    /// What stands before anything is built.
    pub fn existing(sites: &[Site]) -> Self {
        Self::new(sites.iter().map(|site| site.existing).collect())
    }

    /// No two of `groups` have the same site and kind. They include the existing terminals.
    pub fn of_groups(sites: &[Site], groups: &[ChargerGroup]) -> Self {
        let mut groups: Vec<ChargerGroup> = groups
            .iter()
            .copied()
            .filter(|group| group.terminals > 0)
            .collect();
        groups.sort_unstable();
        let mut layout = Self::new(vec![0; sites.len()]);
        for station in groups.chunk_by(|a, b| a.site == b.site) {
            layout.terminals[station[0].site] = station.iter().map(|group| group.terminals).sum();
            if station
                .iter()
                .any(|group| group.charger != 0 && group.new_terminals(sites) > 0)
            {
                layout.mixed.extend(station);
            }
        }
        layout
    }

    /// In order of site and kind.
    pub fn groups(&self, sites: &[Site]) -> Vec<ChargerGroup> {
        let mut groups = self.mixed.clone();
        for (site, terminals) in self.stations() {
            if self
                .mixed
                .binary_search_by_key(&site, |group| group.site)
                .is_err()
            {
                let mut left = terminals;
                for &(charger, existing) in &sites[site].other_existing {
                    let terminals = existing.min(left);
                    groups.push(ChargerGroup {
                        site,
                        charger,
                        terminals,
                    });
                    left -= terminals;
                }
                groups.push(ChargerGroup {
                    site,
                    charger: 0,
                    terminals: left,
                });
            }
        }
        groups.retain(|group| group.terminals > 0);
        groups.sort_unstable();
        groups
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
