//! One date and time, read as far as it can be without the rest of its column.

use chrono::{DateTime, Datelike, NaiveDate};

use crate::input::table::number::decimal;
use crate::input::table::{Cell, Moment, Value};
use crate::input::vocabulary::key;
use crate::scenario::{DateOrder, TimeZone};

pub(super) const DAY: i64 = 86_400;
/// The Unix day of day 0 in a spreadsheet.
const SPREADSHEET_EPOCH: f64 = -25_569.0;
/// Smaller numbers count seconds from the start of the file, not from 1970.
const EARLIEST_UNIX: f64 = 1e8;
const MONTHS: [&[&str]; 12] = [
    &["jan", "ene", "gen"],
    &["feb", "fev"],
    &["mar", "mrz"],
    &["apr", "avr", "abr"],
    &["may", "mai", "mag", "mei"],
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
pub(super) struct Stamp {
    pub date: Date,
    pub second: i32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Date {
    pub year: u16,
    pub first: u8,
    pub second: u8,
    /// Otherwise the month is known to be first.
    pub is_open: bool,
}

impl Date {
    /// Days since 1970, if there is such a date.
    pub fn day(self, order: DateOrder) -> Option<i32> {
        let (month, day) = match order {
            DateOrder::DayFirst if self.is_open => (self.second, self.first),
            _ => (self.first, self.second),
        };
        Some(NaiveDate::from_ymd_opt(self.year.into(), month.into(), day.into())?.to_epoch_days())
    }
}

/// Reads the stamps of one column, and remembers what it met.
#[derive(Clone, Default)]
pub(super) struct Clock {
    pub zone: Option<TimeZone>,
    /// Whether the header says that times with no zone of their own are UTC.
    pub is_utc: bool,
    /// Whether bare numbers are a spreadsheet's days.
    pub counts_days: bool,
    pub met_utc: bool,
    pub met_time_of_day: bool,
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
            Moment::Date(day) => at(day.checked_mul(DAY)?),
            Moment::Local(unix) if self.is_utc => self.local(unix),
            Moment::Clock(second) | Moment::Local(second) => at(second),
            Moment::Utc(unix) => self.local(unix),
        }
    }

    fn local(&mut self, unix: i64) -> Option<Stamp> {
        self.met_utc = true;
        at(unix.checked_add(self.zone.map_or(0, |zone| zone.offset(unix)))?)
    }

    pub fn parse(&mut self, text: &str) -> Option<Stamp> {
        if let Some(stamp) = iso(text).filter(|_| !self.is_utc) {
            self.met_time_of_day = true;
            return Some(stamp);
        }
        let is_bare = text
            .bytes()
            .all(|byte| byte.is_ascii_digit() || b".,eE+".contains(&byte));
        if let Some(number) = is_bare.then(|| decimal(text)).flatten() {
            return compact(text)
                .and_then(|text| self.parse(&text))
                .or_else(|| self.number(number));
        }
        let parts = Parts::of(text)?;
        let stamp = Stamp {
            date: parts.date()?,
            second: parts.second()?,
        };
        self.met_time_of_day |= parts.times > 0;
        if parts.is_utc.unwrap_or(self.is_utc && parts.times > 0) && !stamp.date.is_open {
            let day = i64::from(stamp.date.day(DateOrder::MonthFirst)?);
            return self.local(day * DAY + i64::from(stamp.second));
        }
        Some(stamp)
    }

    fn number(&mut self, mut number: f64) -> Option<Stamp> {
        if self.counts_days {
            self.met_time_of_day |= number.fract() != 0.0;
            return at(((number + SPREADSHEET_EPOCH) * DAY as f64).round() as i64);
        }
        self.met_time_of_day = true;
        if number < EARLIEST_UNIX {
            return at(number as i64);
        }
        // Milli-, micro- and nanoseconds.
        while number >= 1000.0 * EARLIEST_UNIX {
            number /= 1000.0;
        }
        self.local(number as i64)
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
    })
}

/// Spells out a stamp such as 20240131, 202401311530 or 20240131153000.
fn compact(text: &str) -> Option<String> {
    let is_compact = matches!(text.len(), 8 | 12 | 14)
        && text.starts_with("20")
        && text.bytes().all(|byte| byte.is_ascii_digit());
    let part = |at: usize| text.get(at..at + 2).unwrap_or("00");
    is_compact.then(|| match text.len() {
        8 => format!("{}-{}-{}", &text[..4], part(4), part(6)),
        _ => format!(
            "{}-{}-{} {}:{}:{}",
            &text[..4],
            part(4),
            part(6),
            part(8),
            part(10),
            part(12)
        ),
    })
}

fn at(unix: i64) -> Option<Stamp> {
    let date = DateTime::from_timestamp(unix, 0)?.date_naive();
    let date = Date {
        year: date.year().try_into().ok()?,
        first: date.month() as u8,
        second: date.day() as u8,
        is_open: false,
    };
    Some(Stamp {
        date,
        second: unix.rem_euclid(DAY) as i32,
    })
}

impl Parts {
    fn of(text: &str) -> Option<Self> {
        let (bytes, mut parts, mut at) = (text.as_bytes(), Self::default(), 0);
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
            } else if matches!(first, b'+' | b'-') && parts.times >= 2 && parts.dates > 0 {
                // With an offset, the clock already shows local time.
                parts.is_utc = Some(bytes[at + 1..].iter().all(|byte| b"0:".contains(byte)));
                break;
            } else {
                at += 1;
            }
        }
        Some(parts)
    }

    fn number(&mut self, digits: &[u8], before: Option<u8>, after: Option<u8>) -> Option<()> {
        if self.times == 3 && matches!(before, Some(b'.' | b',')) {
            return Some(());
        }
        let value = (digits.len() <= 4).then(|| {
            digits
                .iter()
                .fold(0, |sum, digit| 10 * sum + u32::from(digit - b'0'))
        })?;
        let is_clock = |byte| matches!(byte, Some(b':' | b'h'));
        let has_date = self.dates + usize::from(self.month.is_some()) == 3;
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
            "Z" | "z" | "UTC" | "GMT" => self.is_utc = Some(true),
            "AM" | "am" | "a" => self.afternoon = Some(false),
            "PM" | "pm" | "p" => self.afternoon = Some(true),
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
