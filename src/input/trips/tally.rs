//! From trips between zones to rates, and to records for replay.

use chrono::DateTime;

use super::coverage::Coverage;
use super::spool::ONE;
use crate::error::{Error, Result};
use crate::input::limits;
use crate::input::table::Table;
use crate::input::time::DAY;
use crate::scenario::Week;
use crate::study::words::{count, number};
use crate::study::year::{WEEKDAYS, weekday};
use crate::study::{Demand, Flow, Seconds, TripRecord};

/// Counts are merged no sooner than this, and then whenever they have doubled.
const FIRST_MERGE: usize = 1 << 20;

/// A week may lack so many hours, as one does whose first shift starts at dawn. They have no requests.
const MOST_HOURS_MISSING: usize = 8;

/// As large as a `Flow`, so that one becomes the other in place.
struct Count {
    origin: u32,
    destination: u32,
    hour: u8,
    weekday: u8,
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
            hour,
            weekday: weekday(day) as u8,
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
            let time = count.hour << 3 | count.weekday;
            u64::from(count.origin) << 36 | u64::from(count.destination) << 8 | u64::from(time)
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
        let days = self.coverage.days();
        let mut by_weekday = self.coverage.exposure(&days);
        if !has_hours {
            by_weekday = by_weekday.map(|hours| [24 * hours[0]; 24]);
        }
        let exposure: [u32; 24] =
            std::array::from_fn(|hour| by_weekday.iter().map(|hours| hours[hour]).sum());
        let is_weekly = covers_the_week(table, &days, &by_weekday);
        if !is_weekly {
            self.counts.iter_mut().for_each(|count| count.weekday = 0);
        }
        self.merge();
        let rate = |count: &Count, hours: &[u32; 24]| {
            (f64::from(count.parts) / f64::from(ONE)) as f32 / hours[usize::from(count.hour)] as f32
        };
        let hourly = self
            .counts
            .iter()
            .map(|count| f64::from(rate(count, &exposure)));
        let daily = hourly.sum::<f64>() * if has_hours { 1.0 } else { 24.0 };
        let flow = |count: Count| Flow {
            origin: count.origin,
            destination: count.destination,
            hour: has_hours.then_some(count.hour),
            weekday: is_weekly.then_some(count.weekday),
            per_hour: match is_weekly {
                true => rate(&count, &by_weekday[usize::from(count.weekday)]),
                false => rate(&count, &exposure),
            },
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
        let daily = number(*table.reading.trips_per_day.insert(daily), 0);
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
        let shares = |own: &[u32; 24]| {
            std::array::from_fn(|hour| f64::from(own[hour]) / f64::from(exposure[hour].max(1)))
        };
        Ok(Demand {
            recorded_shares: by_weekday
                .iter()
                .filter(|_| is_weekly)
                .map(shares)
                .collect(),
            first_weekday: weekday(days[0]),
            is_weekly,
            flows,
            records: records
                .map_err(|error| table.in_file(error))?
                .unwrap_or_default(),
        })
    }
}

/// Whether each day of the week is to have its own rates. The reading says which it is.
fn covers_the_week(table: &mut Table, days: &[i32], exposure: &[[u32; 24]; 7]) -> bool {
    if table.scenario.year.week == Week::Off {
        return false;
    }
    let missing = exposure.as_flattened().iter().filter(|&&days| days == 0);
    let is_covered = missing.count() <= MOST_HOURS_MISSING;
    // A replay closes up the days that are missing, and would lose count of the week.
    let is_unbroken = (days[days.len() - 1] - days[0]) as usize + 1 == days.len();
    let is_weekly = is_covered && (is_unbroken || !table.scenario.requests.replay);
    let lacking = (0..7).filter(|&day| exposure[day].contains(&0));
    let lacking = Vec::from_iter(lacking.map(|day| WEEKDAYS[day])).join(", ");
    table.note(match (is_weekly, is_covered) {
        (true, _) => "Each day of the week has its own rates.".to_owned(),
        (_, true) => "Some days are missing, so a replay does not tell the days of the week apart."
            .to_owned(),
        _ => format!(
            "The trips do not cover {lacking}, so every day of the week is taken to be the same."
        ),
    });
    is_weekly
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
