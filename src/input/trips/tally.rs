//! From trips between zones to rates, and to records for replay.

use chrono::DateTime;

use super::coverage::Coverage;
use super::spool::ONE;
use crate::error::{Error, Result};
use crate::input::limits;
use crate::input::table::Table;
use crate::input::time::DAY;
use crate::study::words::{count, number};
use crate::study::{Demand, Flow, Seconds, TripRecord};

/// Counts are merged no sooner than this, and then whenever they have doubled.
const FIRST_MERGE: usize = 1 << 20;

/// As large as a `Flow`, so that one becomes the other in place.
struct Count {
    origin: u32,
    destination: u32,
    hour: u32,
    parts: u32,
}

#[derive(Default)]
pub(super) struct Tally {
    counts: Vec<Count>,
    merged: usize,
    coverage: Coverage,
    span: Option<(i64, i64)>,
    /// (day, second, origin, destination), when they are to be replayed.
    records: Option<Vec<(i32, i32, u32, u32)>>,
}

impl Tally {
    pub fn new(replay: bool) -> Self {
        Self {
            records: replay.then(Vec::new),
            ..Self::default()
        }
    }

    pub fn add(
        &mut self,
        day: i32,
        second: i32,
        [origin, destination]: [u32; 2],
        parts: u32,
    ) -> Result<()> {
        let (hour, time) = (
            (second / 3600) as u8,
            i64::from(day) * DAY + i64::from(second),
        );
        self.coverage.add(day, hour);
        self.span = Some(self.span.map_or((time, time), |(first, last)| {
            (first.min(time), last.max(time))
        }));
        if self.counts.len() >= FIRST_MERGE.max(2 * self.merged) {
            self.merge();
            limits::check(
                self.merged,
                limits::DEMAND_ROWS,
                "rates",
                "use fewer zones, or raise --grid-km",
            )?;
        }
        self.counts.push(Count {
            origin,
            destination,
            hour: hour.into(),
            parts,
        });
        if let Some(records) = &mut self.records {
            let copies = ((parts + ONE / 2) / ONE) as usize;
            limits::check(
                records.len() + copies,
                limits::DEMAND_ROWS,
                "trips to replay",
                "leave out --replay",
            )?;
            records.extend(std::iter::repeat_n(
                (day, second, origin, destination),
                copies,
            ));
        }
        Ok(())
    }

    fn merge(&mut self) {
        let key = |count: &Count| {
            u64::from(count.origin) << 37
                | u64::from(count.destination) << 5
                | u64::from(count.hour)
        };
        self.counts.sort_unstable_by_key(key);
        self.counts.dedup_by(|next, kept| {
            let is_same = key(next) == key(kept);
            if is_same {
                kept.parts = kept.parts.saturating_add(next.parts);
            }
            is_same
        });
        self.merged = self.counts.len();
    }

    /// Without `has_hours` the file gives dates alone, and its trips are spread over the day.
    pub fn demand(mut self, table: &mut Table, has_hours: bool) -> Result<Demand> {
        self.merge();
        let days = self.coverage.days();
        let exposure = self.coverage.exposure(&days);
        let flow = |count: Count| {
            let hours = if has_hours {
                exposure[count.hour as usize]
            } else {
                24 * days.len() as u32
            };
            Flow {
                origin: count.origin,
                destination: count.destination,
                hour: has_hours.then_some(count.hour as u8),
                per_hour: (f64::from(count.parts) / f64::from(ONE)) as f32 / hours as f32,
            }
        };
        let flows: Vec<Flow> = self.counts.into_iter().map(flow).collect();
        let iso = |time| {
            DateTime::from_timestamp(time, 0)
                .unwrap_or_default()
                .naive_utc()
                .to_string()
                .replace(' ', "T")
        };
        table.reading.time_span = self.span.map(|(first, last)| (iso(first), iso(last)));
        let daily = number(
            *table
                .reading
                .trips_per_day
                .insert(flows.iter().map(Flow::daily_trips).sum()),
            0,
        );
        table.note(format!(
            "{daily} trips a day, from {}.",
            count(days.len(), "day")
        ));
        if !has_hours {
            table.warn("the dates have no time of day, so trips are spread evenly over the day");
        } else if let Some(hours) = self.coverage.empty_hours() {
            let hint = match hours.as_str() {
                "00:00-01:00 and 13:00-24:00" => {
                    "; if the clock has twelve hours, mark the times with AM and PM"
                }
                _ => "",
            };
            table.warn(format!("no trip starts in the hours {hours}, so they get no requests and daily figures cover only the rest{hint}"));
        }
        let records = self
            .records
            .map(|records| replayed(records, &days, has_hours))
            .transpose();
        if let Ok(Some(records)) = &records {
            let replayed_days = records
                .last()
                .map_or(0, |last| last.start.0 / Seconds::DAY.0)
                as u32
                + 1;
            if exposure
                .iter()
                .any(|&days| days > 0 && days < replayed_days)
            {
                table.warn("it starts or ends part-way through a day, and a replay runs whole days, so some hours of it are empty");
            }
        }
        Ok(Demand {
            flows,
            records: records
                .map_err(|error| table.in_file(error))?
                .unwrap_or_default(),
        })
    }
}

fn replayed(
    mut records: Vec<(i32, i32, u32, u32)>,
    days: &[i32],
    has_hours: bool,
) -> Result<Vec<TripRecord>> {
    if !has_hours {
        return Err(Error::input(
            "has no times of day to replay",
            "leave out --replay",
        ));
    }
    limits::check(
        days.len(),
        limits::REPLAY_DAYS,
        "days to replay",
        "leave out --replay, or give a shorter file",
    )?;
    records.sort_unstable();
    let record = |(day, second, origin, destination)| {
        let start = days.partition_point(|&other| other < day) as i32 * Seconds::DAY.0 + second;
        TripRecord {
            start: Seconds(start),
            origin,
            destination,
        }
    };
    let mut records: Vec<TripRecord> = records.into_iter().map(record).collect();
    // A replay repeats its file. One that runs from noon to noon is a day long, not two half-empty
    // days, so a last day that ends before the first began moves round to fill it.
    let last_day = Seconds((days.len() as i32 - 1) * Seconds::DAY.0);
    if last_day > Seconds::ZERO
        && records
            .last()
            .zip(records.first())
            .is_some_and(|(last, first)| last.start - last_day < first.start)
    {
        let moved = records.partition_point(|record| record.start < last_day);
        records[moved..]
            .iter_mut()
            .for_each(|record| record.start -= last_day);
        records.rotate_left(moved);
    }
    Ok(records)
}
