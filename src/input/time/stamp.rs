//! One date and time, read as far as it can be without the rest of its column.

use chrono::{DateTime, Datelike, Days, NaiveDate};

use super::half_day;
use crate::input::row::number::decimal;
use crate::input::row::{Cell, Moment, Value};
use crate::input::vocabulary::key;
use crate::scenario::{DateOrder, TimeZone};

pub(in crate::input) const DAY: i64 = 86_400;
/// The Unix day of day 0 in a spreadsheet.
const SPREADSHEET_EPOCH: f64 = -25_569.0;
/// Smaller numbers count seconds from the start of the file, not from 1970.
const EARLIEST_UNIX: f64 = 1e8;
const MONTHS: [&[&str]; 12] = [
    &["jan", "ene", "gen"],
    &["feb", "fev"],
    &["mar", "mrz", "mrt", "maart"],
    &["apr", "avr", "abr"],
    &["may", "mai", "mag", "mei", "maj"],
    &["jun", "juin", "giu"],
    &["jul", "juil", "lug"],
    &["aug", "aou", "ago"],
    &["sep", "set"],
    &["oct", "okt", "out", "ott"],
    &["nov"],
    &["dec", "dez", "dic"],
];

/// A date whose two small numbers are in the file's order, and the seconds since its midnight.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::input) struct Stamp {
    pub date: Date,
    pub second: i32,
    /// It is shifted to local time only once its date is known, which may take the whole column.
    pub is_utc: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::input) struct Date {
    pub year: u16,
    pub first: u8,
    pub second: u8,
    /// Otherwise the month is known to be first.
    pub is_open: bool,
}

impl Stamp {
    /// Its seconds since 1970 on the local clock, given its day.
    pub fn local(self, day: i32, zone: Option<TimeZone>) -> i64 {
        let written = i64::from(day) * DAY + i64::from(self.second);
        written
            + zone
                .filter(|_| self.is_utc)
                .map_or(0, |zone| zone.offset(written))
    }

    /// So many seconds after the first midnight of a file that has no dates.
    pub fn after(seconds: f64) -> Option<Self> {
        at(seconds.round() as i64, false)
    }
}

impl Date {
    fn of(date: NaiveDate) -> Option<Self> {
        Some(Self {
            year: date.year().try_into().ok()?,
            first: date.month() as u8,
            second: date.day() as u8,
            is_open: false,
        })
    }

    /// From columns of numbers, each of which may be absent or blank. With no month, days count
    /// from the start of the year. With no year they are put in 1968, which has a 29 February and
    /// is too early to be taken for a real one.
    pub fn numbered(
        year: Option<Option<u32>>,
        month: Option<Option<u32>>,
        day: u32,
    ) -> Option<Self> {
        let year = year
            .unwrap_or(Some(1968))
            .map(|year| if year < 100 { year + 2000 } else { year })? as i32;
        Self::of(match month {
            Some(month) => NaiveDate::from_ymd_opt(year, month?, day)?,
            None => NaiveDate::from_ymd_opt(year - 1, 12, 31)?
                .checked_add_days(Days::new(day.into()))?,
        })
    }

    /// The day after it, or itself if its order is still open.
    pub fn next(self) -> Option<Self> {
        match self.is_open {
            true => Some(self),
            false => Self::of(NaiveDate::from_epoch_days(
                self.day(DateOrder::MonthFirst)? + 1,
            )?),
        }
    }

    /// Days since 1970, if there is such a date.
    pub fn day(self, order: DateOrder) -> Option<i32> {
        let (month, day) = match order {
            DateOrder::DayFirst if self.is_open => (self.second, self.first),
            _ => (self.first, self.second),
        };
        Some(NaiveDate::from_ymd_opt(self.year.into(), month.into(), day.into())?.to_epoch_days())
    }
}

/// Reads the stamps of one column.
#[derive(Clone, Copy, Default)]
pub(in crate::input) struct Clock {
    /// Whether the header says that times with no zone of their own are UTC.
    pub is_utc: bool,
    /// Whether bare numbers are a spreadsheet's days.
    pub counts_days: bool,
    pub met_time_of_day: bool,
}

/// Whether a header, or a cell that names a zone, says UTC. "UTC+1" is local time.
pub(in crate::input) fn says_utc(text: &str) -> bool {
    let text = text.to_lowercase();
    let is_plain = |(_, rest): (&str, &str)| {
        let offset = rest.trim_start().strip_prefix(['+', '-', '−']);
        !offset.is_some_and(|digits| digits.contains(|digit| ('1'..='9').contains(&digit)))
    };
    ["utc", "gmt", "zulu"]
        .iter()
        .any(|word| text.split_once(word).is_some_and(is_plain))
        || text
            .rsplit(['_', ' ', '('])
            .next()
            .is_some_and(|last| last.trim_end_matches(')') == "z")
}

/// The numbers and words of a stamp.
#[derive(Default)]
struct Parts {
    date: [u32; 3],
    digits: [usize; 3],
    dates: usize,
    time: [u32; 3],
    times: usize,
    month: Option<u32>,
    afternoon: Option<bool>,
    /// Of a span such as pandas' "1 days 08:15:00", whose days are no date.
    is_span: bool,
    is_utc: Option<bool>,
    is_dotted: bool,
}

impl Clock {
    pub fn read(&mut self, cell: Cell<'_>) -> Option<Stamp> {
        let Some(&Value::Moment(moment)) = cell.value else {
            return self.parse(cell.text);
        };
        self.met_time_of_day |= !matches!(moment, Moment::Date(_));
        match moment {
            Moment::Date(day) => at(day.checked_mul(DAY)?, false),
            Moment::Clock(second) | Moment::Local(second) => at(second, self.is_utc),
            Moment::Utc(unix) => at(unix, true),
        }
    }

    pub fn parse(&mut self, text: &str) -> Option<Stamp> {
        if let Some(stamp) = iso(text) {
            self.met_time_of_day = true;
            return Some(Stamp {
                is_utc: self.is_utc,
                ..stamp
            });
        }
        let is_bare = text
            .bytes()
            .all(|byte| byte.is_ascii_digit() || b".,eE+".contains(&byte));
        let is_compact = matches!(text.len(), 8 | 12 | 14)
            && text.starts_with("20")
            && text.bytes().all(|byte| byte.is_ascii_digit());
        if let Some(number) = (is_bare && !is_compact).then(|| decimal(text)).flatten() {
            return self.number(number);
        }
        let parts = Parts::of(text)?;
        self.met_time_of_day |= parts.times > 0;
        Some(Stamp {
            date: parts.date()?,
            second: parts.second()?,
            is_utc: parts.is_utc.unwrap_or(self.is_utc) && parts.times > 0,
        })
    }

    fn number(&mut self, mut number: f64) -> Option<Stamp> {
        if self.counts_days {
            self.met_time_of_day |= number.fract() != 0.0;
            return at(
                ((number + SPREADSHEET_EPOCH) * DAY as f64).round() as i64,
                self.is_utc,
            );
        }
        self.met_time_of_day = true;
        if number < EARLIEST_UNIX {
            return at(number as i64, self.is_utc);
        }
        // Milli-, micro- and nanoseconds.
        while number >= 1000.0 * EARLIEST_UNIX {
            number /= 1000.0;
        }
        at(number as i64, true)
    }
}

/// The commonest spelling, 2024-01-31 15:30:00, read at once.
fn iso(text: &str) -> Option<Stamp> {
    let bytes @ [
        _,
        _,
        _,
        _,
        b'-',
        _,
        _,
        b'-',
        _,
        _,
        b' ' | b'T',
        _,
        _,
        b':',
        _,
        _,
        b':',
        _,
        _,
    ] = text.as_bytes()
    else {
        return None;
    };
    let pair = |at: usize| {
        let (tens, ones) = (
            bytes[at].wrapping_sub(b'0'),
            bytes[at + 1].wrapping_sub(b'0'),
        );
        (tens < 10 && ones < 10).then(|| 10 * tens + ones)
    };
    let (century, clock) = (pair(0)?, [pair(11)?, pair(14)?, pair(17)?].map(i32::from));
    let date = Date {
        year: 100 * u16::from(century) + u16::from(pair(2)?),
        first: pair(5)?,
        second: pair(8)?,
        is_open: false,
    };
    (century > 0 && clock[0] < 24 && clock[1] < 60 && clock[2] < 60).then_some(Stamp {
        date,
        second: 3600 * clock[0] + 60 * clock[1] + clock[2],
        is_utc: false,
    })
}

fn at(unix: i64, is_utc: bool) -> Option<Stamp> {
    let date = Date::of(DateTime::from_timestamp(unix, 0)?.date_naive())?;
    Some(Stamp {
        date,
        second: unix.rem_euclid(DAY) as i32,
        is_utc,
    })
}

/// The digits of an offset such as +01:00 or -0500 that the bytes start with.
fn offset(bytes: &[u8]) -> Option<&[u8]> {
    let [b'+' | b'-', rest @ ..] = bytes else {
        return None;
    };
    let length = rest
        .iter()
        .take_while(|byte| byte.is_ascii_digit() || **byte == b':')
        .count();
    (length > 0).then(|| &rest[..length])
}

impl Parts {
    fn of(text: &str) -> Option<Self> {
        // What follows in brackets only names the zone, as in "+00:00[UTC]" or "GMT+0000 (Greenwich Mean Time)".
        let (text, zone) = text
            .split_once(['[', '('])
            .filter(|(stamp, _)| stamp.contains(':'))
            .unwrap_or((text, ""));
        let (text, afternoon) = half_day::split(text);
        let (bytes, mut parts, mut at) = (
            text.as_bytes(),
            Self {
                afternoon,
                ..Self::default()
            },
            0,
        );
        while let Some(&first) = bytes.get(at) {
            let run = |is_part: fn(&u8) -> bool| {
                at + bytes[at..].iter().take_while(|byte| is_part(byte)).count()
            };
            if first.is_ascii_digit() {
                let end = run(u8::is_ascii_digit);
                let before = at.checked_sub(1).map(|before| bytes[before]);
                parts.number(&bytes[at..end], before, bytes.get(end).copied())?;
                at = end;
            } else if first.is_ascii_alphabetic() {
                let end = run(|byte| {
                    byte.is_ascii_alphabetic()
                        || (*byte >= 0xc3 && *byte < 0xc4)
                        || (0x80..0xc0).contains(byte)
                });
                parts.word(text.get(at..end)?);
                at = end;
            } else if let Some(offset) = offset(&bytes[at..]).filter(|offset| {
                parts.times >= 2 && (parts.dates > 0 || at + 1 + offset.len() == bytes.len())
            }) {
                // With any other offset, the clock already shows local time.
                parts.is_utc = Some(offset.iter().all(|byte| b"0:".contains(byte)));
                at += 1 + offset.len();
            } else {
                at += 1;
            }
        }
        match zone.split_once('/') {
            Some(("Etc", _)) | None if !zone.is_empty() && says_utc(zone) => {
                parts.is_utc = Some(true)
            }
            Some(_) if parts.is_utc.is_none() || !text.ends_with('Z') => parts.is_utc = Some(false),
            _ => {}
        }
        Some(parts)
    }

    fn number(&mut self, digits: &[u8], before: Option<u8>, after: Option<u8>) -> Option<()> {
        if self.times == 3 && matches!(before, Some(b'.' | b',')) {
            return Some(());
        }
        let has_date = self.dates + usize::from(self.month.is_some()) == 3;
        // ISO 8601's basic form runs its numbers together, as in 20240313T151000.
        let first = match digits.len() {
            8 | 12 | 14 if self.dates == 0 => 4,
            4 | 6 if has_date && self.times == 0 => 2,
            whole => whole,
        };
        if first < digits.len() {
            let mut numbers = std::iter::once(&digits[..first]).chain(digits[first..].chunks(2));
            return numbers.try_for_each(|number| self.number(number, None, None));
        }
        let value = (digits.len() <= 4).then(|| {
            digits
                .iter()
                .fold(0, |sum, digit| 10 * sum + u32::from(digit - b'0'))
        })?;
        let is_clock = |byte| matches!(byte, Some(b':' | b'h'));
        if has_date
            || (is_clock(after) && digits.len() <= 2)
            || (is_clock(before) && self.times > 0)
        {
            *self.time.get_mut(self.times)? = value;
            self.times += 1;
        } else {
            self.is_dotted |= after == Some(b'.');
            *self.date.get_mut(self.dates)? = value;
            self.digits[self.dates] = digits.len();
            self.dates += 1;
        }
        Some(())
    }

    fn word(&mut self, word: &str) {
        match word {
            "T" | "h" => {}
            "Z" | "z" | "UTC" | "utc" | "GMT" | "gmt" | "UT" | "Zulu" => self.is_utc = Some(true),
            "day" | "days" => self.is_span = true,
            _ => {
                let word = key(word);
                let month = MONTHS
                    .iter()
                    .position(|names| names.iter().any(|name| word.starts_with(name)));
                self.month = month.map(|month| month as u32 + 1).or(self.month);
            }
        }
    }

    fn date(&self) -> Option<Date> {
        let ([a, b, c], is_year_first) = (self.date, self.digits[0] == 4);
        let (year, first, second, is_open) = match (self.dates, self.month) {
            (0, None) if self.times >= 2 => (1970, 1, 1, false),
            (1, None) if self.is_span && a < 28 => (1970, 1, 1 + a, false),
            (2, Some(month)) if is_year_first => (a, month, b, false),
            (2, Some(month)) => (b, month, a, false),
            (3, None) if is_year_first => (a, b, c, false),
            // No country that writes dots puts the month first, unless the numbers say so.
            (3, None) if self.is_dotted && b <= 12 => (c, b, a, false),
            (3, None) => (c, a, b, true),
            _ => return None,
        };
        let year = match year {
            0..70 => year + 2000,
            70..100 => year + 1900,
            _ => year,
        };
        Some(Date {
            year: year as u16,
            first: first.try_into().ok()?,
            second: second.try_into().ok()?,
            is_open,
        })
    }

    fn second(&self) -> Option<i32> {
        let [hour, minute, second] = self.time;
        let hour = match self.afternoon {
            Some(afternoon) if hour <= 12 => hour % 12 + 12 * u32::from(afternoon),
            _ => hour,
        };
        let is_valid = (hour < 24 || self.time == [24, 0, 0]) && minute < 60 && second <= 60;
        is_valid.then(|| (3600 * hour + 60 * minute + second).min(86_399) as i32)
    }
}
