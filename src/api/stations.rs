//! A layout, as a program holds it.

use super::Study;
use crate::error::{Error, Result};
use crate::region::Region;
use crate::study::{ChargerGroup, Layout};

/// The terminals at each site, with their kinds. It names both, so it can pass between studies.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Stations(Vec<(String, String, u32)>);

impl Stations {
    pub(super) fn of(region: &Region, layout: &Layout) -> Self {
        let entry = |group: ChargerGroup| {
            (
                region.sites[group.site].id.clone(),
                region.operation.chargers[group.charger].name.clone(),
                group.terminals,
            )
        };
        Self(
            layout
                .groups(&region.sites)
                .into_iter()
                .map(entry)
                .collect(),
        )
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
        let mut groups = Layout::existing(sites).groups(sites);
        for (id, name, terminals) in stations.iter() {
            let charger = chargers.iter().position(|kind| kind.name == name);
            let charger = charger.ok_or_else(|| {
                Error::input(
                    format!("there is no charger called \"{name}\""),
                    "give the study a chargers file that has it",
                )
            })?;
            let site = self.site(id)?;
            match groups
                .iter_mut()
                .find(|group| (group.site, group.charger) == (site, charger))
            {
                Some(group) => group.terminals = group.terminals.max(terminals),
                None => groups.push(ChargerGroup {
                    site,
                    charger,
                    terminals,
                }),
            }
        }
        Ok(Layout::of_groups(sites, &groups))
    }
}
