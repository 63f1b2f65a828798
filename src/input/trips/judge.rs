//! Judging each trip against the whole of its files, and counting those that stand.

use rayon::prelude::*;

use super::details::Detail;
use super::spool::{Spool, Spot, Trip, point};
use super::strays::Days;
use super::tally::Tally;
use crate::error::Result;
use crate::input::place::{self, Fence};
use crate::input::records::Record;
use crate::input::table::Table;
use crate::input::time::DAY;
use crate::scenario::TimeZone;
use crate::study::Crs;

/// Trips that one thread locates at a time.
const SHARE: usize = 8192;

/// The tally; for each zone, the number and the metres of the trips that move within it; and the
/// trips themselves, if they are to be fitted.
type Counted = (Tally, Vec<(u64, u64)>, Vec<Record>);

pub(super) struct Judge {
    pub days: Days,
    pub zone: Option<TimeZone>,
    pub fence: Option<(Crs, Fence)>,
}

impl Judge {
    /// A trip's seconds since 1970 on the local clock, or the reason to skip it.
    pub fn time(&self, trip: &Trip) -> std::result::Result<i64, &'static str> {
        if let Some((crs, fence)) = &self.fence {
            let [from, to] = trip.ends.map(|end| fence.fault(point(*crs, end)));
            // A zero says more than "far" does, and sorts after it.
            from.max(to).map_or(Ok(()), Err)?;
        }
        Ok(trip.stamp.local(self.days[&trip.stamp.date]?, self.zone))
    }

    /// `details` are those of each trip, or none.
    pub fn count(
        &self,
        table: &mut Table,
        trips: &Spool,
        details: &[Detail],
        zone: impl Fn(Spot) -> Option<u32> + Sync,
    ) -> Result<Counted> {
        let mut tally = Tally::new(table.scenario.requests.replay);
        let (mut inner, mut details, mut records) =
            (Vec::<(u64, u64)>::new(), details.iter(), Vec::new());
        let locate = |trip: &Trip| {
            let time = self.time(trip)?;
            let zones = zone(trip.ends[0])
                .zip(zone(trip.ends[1]))
                .ok_or("outside_the_zones")?;
            Ok((
                time.div_euclid(DAY) as i32,
                time.rem_euclid(DAY) as i32,
                <[u32; 2]>::from(zones),
            ))
        };
        trips.pass(|batch| {
            let located: Vec<std::result::Result<_, &'static str>> =
                batch.par_iter().with_min_len(SHARE).map(locate).collect();
            for (trip, located) in batch.iter().zip(located) {
                let detail = details.next();
                let (day, second, zones) = match located {
                    Ok(located) => located,
                    Err(reason) => {
                        table.skip(reason, trip.line.into())?;
                        continue;
                    }
                };
                tally
                    .add(day, second, zones, trip.parts)
                    .map_err(|error| table.in_file(error))?;
                records.extend(detail.map(|detail| Record {
                    taxi: detail.taxi,
                    day,
                    second,
                    zones,
                    seconds: detail.duration,
                    km: detail.length,
                }));
                let Some((crs, _)) = self.fence else { continue };
                let [from, to] = trip.ends.map(|end| point(crs, end));
                place::extend(&mut table.reading.extent, from);
                place::extend(&mut table.reading.extent, to);
                if zones[0] == zones[1] && from != to {
                    let within = zones[0] as usize;
                    inner.resize(inner.len().max(within + 1), (0, 0));
                    inner[within].0 += 1;
                    inner[within].1 += (1000.0 * crs.straight_km(from, to)) as u64;
                }
            }
            Ok(true)
        })?;
        Ok((tally, inner, records))
    }
}
