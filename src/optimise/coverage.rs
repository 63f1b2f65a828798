//! The far rule: which zones each site would keep within reach of a station.

use crate::error::Result;
use crate::region::Region;
use crate::study::Layout;

/// By default there is no rule.
#[derive(Default)]
pub(crate) struct Coverage {
    /// For each site, one bit for each zone that a station there would cover.
    covers: Vec<Vec<u64>>,
    /// How many zones have to be covered.
    required: u32,
    /// How many zones the start left beyond the far radius.
    pub excused: usize,
}

impl Coverage {
    /// A zone that `start` leaves beyond `far_km` only has to stay as near a station as it was.
    pub fn new(region: &Region, far_km: Option<f64>, start: Option<&Layout>) -> Result<Self> {
        let Some(far_km) = far_km else {
            return Ok(Self::default());
        };
        let (km, sites) = (region.travel.zone_to_site_km()?, &region.sites[..]);
        let mut coverage = Self {
            covers: vec![vec![0; region.zones.len().div_ceil(64)]; sites.len()],
            ..Self::default()
        };
        for (zone, row) in km.chunks(sites.len()).enumerate() {
            let mut near = sites.iter().zip(row).filter(|&(_, &km)| km <= far_km);
            if near.all(|(site, _)| site.max_terminals == Some(0)) {
                continue;
            }
            let nearer = |least: f64, (site, _): (usize, u32)| least.min(row[site]);
            let nearest = start.map_or(0.0, |start| start.stations().fold(f64::INFINITY, nearer));
            coverage.required += 1;
            coverage.excused += usize::from(nearest > far_km);
            for (covers, &km) in coverage.covers.iter_mut().zip(row) {
                covers[zone / 64] |= u64::from(km <= far_km.max(nearest)) << (zone % 64);
            }
        }
        Ok(coverage)
    }

    /// How many zones the stations at `sites` leave beyond their radius.
    pub fn zones_beyond(&self, sites: impl Iterator<Item = usize>) -> u32 {
        let mut covered = vec![0; self.covers.first().map_or(0, Vec::len)];
        for covers in sites.filter_map(|site| self.covers.get(site)) {
            for (all, bits) in covered.iter_mut().zip(covers) {
                *all |= bits;
            }
        }
        self.required - covered.iter().map(|bits| bits.count_ones()).sum::<u32>()
    }
}
