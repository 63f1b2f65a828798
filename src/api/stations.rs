//! A layout, as a program holds it.

use super::Study;
use crate::error::{Error, Result};
use crate::region::Region;
use crate::study::{Bank, Layout};

/// The terminals at each site, with their kinds. It names both, so it can pass between studies.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Stations(Vec<(String, String, u32)>);

impl Stations {
    pub(super) fn of(region: &Region, layout: &Layout) -> Self {
        let entry = |bank: Bank| {
            (
                region.sites[bank.site].id.clone(),
                region.operation.chargers[bank.charger].name.clone(),
                bank.terminals,
            )
        };
        Self(layout.banks(&region.sites).into_iter().map(entry).collect())
    }

    /// (site id, kind of charger, terminals), existing terminals included.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str, u32)> {
        self.0
            .iter()
            .map(|(site, charger, terminals)| (site.as_str(), charger.as_str(), *terminals))
    }
}

impl Study {
    /// The layouts that were read from files.
    pub fn layouts(&self) -> Vec<Stations> {
        self.own_layouts
            .iter()
            .map(|(_, layout)| Stations::of(&self.region, layout))
            .collect()
    }

    /// A layout from site ids with their terminals, existing ones included. The new ones are of
    /// the kind that the models place.
    pub fn stations(&self, totals: &[(impl AsRef<str>, u32)]) -> Result<Stations> {
        let sites = &self.region.sites;
        let mut terminals = vec![None; sites.len()];
        for (id, count) in totals {
            let id = id.as_ref();
            if terminals[self.site(id)?].replace(*count).is_some() || *count > 100_000 {
                return Err(Error::input(
                    format!("site \"{id}\" is repeated, or has over 100,000 terminals"),
                    "give each site once",
                ));
            }
        }
        let totals = terminals
            .iter()
            .zip(sites)
            .map(|(count, site)| count.unwrap_or(0).max(site.existing));
        Ok(Stations::of(&self.region, &Layout::new(totals.collect())))
    }

    fn site(&self, id: &str) -> Result<usize> {
        let site = self.region.sites.iter().position(|site| site.id == id);
        site.ok_or_else(|| {
            Error::input(
                format!("there is no site \"{id}\""),
                "use the ids of the study's sites",
            )
        })
    }

    pub(super) fn layout(&self, stations: &Stations) -> Result<Layout> {
        let (sites, chargers) = (&self.region.sites, &self.region.operation.chargers);
        let existing = sites.iter().enumerate().filter(|(_, own)| own.existing > 0);
        let mut banks: Vec<Bank> = existing
            .map(|(site, own)| Bank {
                site,
                charger: own.existing_charger,
                terminals: own.existing,
            })
            .collect();
        for (id, name, terminals) in stations.iter() {
            let charger = chargers.iter().position(|kind| kind.name == name);
            let charger = charger.ok_or_else(|| {
                Error::input(
                    format!("there is no charger called \"{name}\""),
                    "give the study a chargers file that has it",
                )
            })?;
            let site = self.site(id)?;
            match banks
                .iter_mut()
                .find(|bank| (bank.site, bank.charger) == (site, charger))
            {
                Some(bank) => bank.terminals = bank.terminals.max(terminals),
                None => banks.push(Bank {
                    site,
                    charger,
                    terminals,
                }),
            }
        }
        Ok(Layout::of_banks(sites, &banks))
    }
}
