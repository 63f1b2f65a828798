//! What a refined layout must keep: site limits, existing terminals and the far rule.

use crate::error::Result;
use crate::region::Region;
use crate::scenario::SitingSettings;
use crate::study::{Charger, ChargerGroup, Layout, Site};

pub(in crate::evaluate) struct Limits<'a> {
    pub sites: &'a [Site],
    chargers: &'a [Charger],
    /// For each site, one bit for each zone that a station there would cover.
    covers: Vec<Vec<u64>>,
    /// The zones that have to be covered.
    required: u32,
    /// The zones that the start left beyond the far radius.
    pub excused: usize,
}

impl<'a> Limits<'a> {
    /// With no far rule.
    pub fn of_sites(region: &'a Region) -> Self {
        let sites = &region.sites[..];
        Self {
            sites,
            chargers: &region.operation.chargers,
            covers: vec![Vec::new(); sites.len()],
            required: 0,
            excused: 0,
        }
    }

    /// With a far rule only if the user has set one.
    pub fn asked_for(region: &'a Region, settings: &SitingSettings) -> Result<Self> {
        settings.far_km.map_or_else(
            || Ok(Self::of_sites(region)),
            |far_km| Self::new(region, far_km, None),
        )
    }

    /// A zone that `start` leaves beyond `far_km` only has to stay as near a station as it was.
    pub fn new(region: &'a Region, far_km: f64, start: Option<&Layout>) -> Result<Self> {
        let (km, sites) = (region.travel.zone_to_site_km()?, &region.sites[..]);
        let mut limits = Self {
            covers: vec![vec![0; region.zones.len().div_ceil(64)]; sites.len()],
            ..Self::of_sites(region)
        };
        let usable = |site: &usize| sites[*site].max_terminals != Some(0);
        for (zone, row) in km.chunks(sites.len()).enumerate() {
            if !(0..sites.len())
                .filter(usable)
                .any(|site| row[site] <= far_km)
            {
                continue;
            }
            let nearest = start.map_or(0.0, |start| {
                start
                    .stations()
                    .map(|(site, _)| row[site])
                    .fold(f64::INFINITY, f64::min)
            });
            limits.required += 1;
            limits.excused += usize::from(nearest > far_km);
            for (covers, _) in limits
                .covers
                .iter_mut()
                .zip(row)
                .filter(|&(_, &km)| km <= far_km.max(nearest))
            {
                covers[zone / 64] |= 1 << (zone % 64);
            }
        }
        Ok(limits)
    }

    pub fn zones_left_out(&self, layout: &Layout) -> u32 {
        self.zones_beyond(layout.stations().map(|(site, _)| site))
    }

    /// How many zones the stations at `sites` leave beyond their radius.
    pub fn zones_beyond(&self, sites: impl Iterator<Item = usize>) -> u32 {
        let mut covered = vec![0; self.covers.first().map_or(0, Vec::len)];
        for site in sites {
            covered
                .iter_mut()
                .zip(&self.covers[site])
                .for_each(|(all, own)| *all |= own);
        }
        self.required - covered.iter().map(|bits| bits.count_ones()).sum::<u32>()
    }

    /// How many more terminals of one kind a site can hold.
    pub fn room(&self, stations: &[ChargerGroup], site: usize, charger: usize) -> u32 {
        let standing = stations.iter().filter(|group| group.site == site);
        self.sites[site]
            .room(standing, self.chargers, charger)
            .unwrap_or(u32::MAX)
    }

    /// Moves up to `most` new terminals from the station at position `from` to the site `to`.
    pub fn shift(
        &self,
        stations: &[ChargerGroup],
        from: usize,
        to: usize,
        most: u32,
    ) -> Option<Vec<ChargerGroup>> {
        let group = stations[from];
        let moved =
            most.min(group.new_terminals(self.sites))
                .min(self.room(stations, to, group.charger));
        if moved == 0 || group.site == to {
            return None;
        }
        let mut stations = stations.to_vec();
        stations[from].terminals -= moved;
        match stations
            .iter_mut()
            .find(|other| (other.site, other.charger) == (to, group.charger))
        {
            Some(there) => there.terminals += moved,
            None => stations.push(ChargerGroup {
                site: to,
                terminals: moved,
                ..group
            }),
        }
        stations.retain(|group| group.terminals > 0);
        Some(stations)
    }

    /// Moves terminals toward `covering`, a layout of the same budget that keeps the far rule,
    /// until `layout` keeps it too. Each move is the one that helps most.
    pub fn mend(&self, mut layout: Layout, covering: &Layout) -> Layout {
        while self.zones_left_out(&layout) > 0 {
            let open = || layout.stations().map(|(site, _)| site);
            let lacking = covering
                .stations()
                .map(|(site, _)| site)
                .filter(|&site| layout.terminals[site] == 0);
            let Some(to) = lacking.min_by_key(|&to| self.zones_beyond(open().chain([to]))) else {
                break;
            };
            let spare = open().filter(|&site| layout.terminals[site] > covering.terminals[site]);
            let without = |from: usize| {
                self.zones_beyond(
                    open()
                        .filter(|&site| site != from || layout.terminals[site] > 1)
                        .chain([to]),
                )
            };
            let Some(from) = spare.min_by_key(|&from| without(from)) else {
                break;
            };
            let groups = layout.groups(self.sites);
            let Some(moved) = (0..groups.len())
                .filter(|&group| groups[group].site == from)
                .find_map(|group| self.shift(&groups, group, to, 1))
            else {
                break;
            };
            layout = Layout::of_groups(self.sites, &moved);
        }
        layout
    }
}
