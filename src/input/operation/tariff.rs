//! The price of electricity through the day: steps for some days and months, or a supplier's dated ones.

use std::array::from_fn;
use std::collections::BTreeSet;

use chrono::{DateTime, Datelike};

use super::hourly::{Steps, ending_after, hour_column};
use super::periods::{self, DAYS, MONTHS, month_name};
use crate::error::{Error, Result};
use crate::input::row::{Quantity, Row, Unit};
use crate::input::table::{Dates, Table};
use crate::input::time::{Clock, DAY, Stamp, says_utc, start_of};
use crate::input::vocabulary::{DATE, has_word, is_label};
use crate::study::words::count;
use crate::study::year::{WEEKDAYS, weekday};
use crate::study::{QUARTERS, Season, Tariff};

const PRICE: &[&str] = &[
    "price",
    "price_kwh",
    "price_per_kwh",
    "tariff",
    "rate",
    "cost",
    "unit_rate",
    "value_inc_vat",
];
const QUARTER: i64 = DAY / QUARTERS as i64;
/// A kWh costs about a hundredth of a driver's hour anywhere. At twenty times that, the price is
/// probably in pence, or is for a MWh.
const DEAREST_HOURS: f64 = 0.2;

pub(in crate::input) fn read(table: &mut Table) -> Result<Tariff> {
    let column = price_column(table)?;
    let hour = hour_column(table)?;
    let is_dated = |column: usize| {
        table.cells(column).any(|cell| {
            Clock::default()
                .read(start_of(cell))
                .is_some_and(|stamp| stamp.date.year > 1970)
        })
    };
    let date = table.named("date")?.or_else(|| {
        table
            .spelt(&[DATE])
            .into_iter()
            .find(|&column| is_dated(column))
    });
    let (is_dated, late) = (date.is_some() || is_dated(hour), ending_after(table, hour));
    let unit_of = |text: &str| Unit::parse(text)?.size_as(Quantity::Price);
    let has_units = |&own: &usize| {
        table.unit(column).is_none() && table.examples(own).all(|text| unit_of(text).is_some())
    };
    let units = table
        .called(&["unit", "units", "currency"])
        .into_iter()
        .find(has_units);
    units.into_iter().for_each(|units| table.mark_used(units));
    let price = |table: &Table, row: &Row| {
        let size = row.optional(units).and_then(unit_of).unwrap_or(1.0);
        Ok(size * table.within(row, column, "price", -1e6..=1e6, "for a kWh")?)
    };
    let prices = match is_dated {
        true => dated(table, (hour, late), date, price)?,
        false => in_steps(table, (hour, late), price)?,
    };
    table.warn_of_unused(|key, has_figures| {
        (has_figures && !is_label(key) && !key.contains("export"))
            || has_word(key, "day month season")
    });
    let size = table
        .unit(column)
        .and_then(|unit| unit.size_as(Quantity::Price));
    let (header, mean) = (
        table.header(column),
        prices.mean(&Season::whole_year(), 0..7).iter().sum::<f64>() / QUARTERS as f64,
    );
    match size {
        Some(0.01) => table.warn(format!("\"{header}\" is in pence or cents, so it is divided by 100 to match the other amounts: {mean:.3} a kWh on average")),
        Some(size) if size != 1.0 => table.note(format!("\"{header}\" is turned into a price for a kWh: {mean:.3} on average.")),
        _ if mean > DEAREST_HOURS * table.scenario.money.hour_value && table.scenario.money.hour_value > 0.0 => table.warn(format!(
            "a kWh costs {mean:.2} on average, beside an --hour-value of {}; if \"{header}\" is in pence or cents, or for a MWh, say so in its header, as in \"price (p/kWh)\"",
            table.scenario.money.hour_value
        )),
        _ => {}
    }
    Ok(prices)
}

/// A row holds from its hour on, on the days and in the months that it names.
fn in_steps(
    table: &mut Table,
    (hour, late): (usize, i32),
    price: impl Fn(&Table, &Row) -> Result<f64>,
) -> Result<Tariff> {
    let (days, months) = (table.find("days", DAYS)?, table.find("months", MONTHS)?);
    let (mut steps, mut row) = (vec![Steps::<QUARTERS>::default(); 12 * 7], Row::default());
    while table.next(&mut row)? {
        let (days, price) = (periods::days(table, &row, days)?, price(table, &row)?);
        for month in periods::months(table, &row, months)? {
            for day in &days {
                steps[7 * month + day].add(table, &row, (hour, late), price)?;
            }
        }
    }
    table.require_rows()?;
    let prices = |(cell, steps): (usize, &Steps<QUARTERS>)| {
        steps.values().ok_or_else(|| {
            table.in_file(Error::input(
                format!(
                    "no row gives a price for {} in {}",
                    WEEKDAYS[cell % 7],
                    month_name(cell / 7)
                ),
                "add rows for the days and months that are left",
            ))
        })
    };
    let prices: Vec<_> = steps
        .iter()
        .enumerate()
        .map(prices)
        .collect::<Result<_>>()?;
    Ok(Tariff(prices.as_chunks().0.to_vec()))
}

/// What the fleet pays is the price of imports, with tax.
fn price_column(table: &mut Table) -> Result<usize> {
    let is_price = |&column: &usize| {
        let is_named = has_word(
            table.key(column),
            "price prix preis precio preco prezzo prijs tarif",
        ) || table
            .unit(column)
            .is_some_and(|unit| unit.quantity == Quantity::Price);
        is_named
            && table.cells(column).any(|cell| cell.figure().is_some())
            && !table.key(column).contains("export")
    };
    let by_words = table
        .free()
        .filter(is_price)
        .min_by_key(|&column| has_word(table.key(column), "exc net"));
    let column = table
        .named("price")?
        .or(table.measuring("price", PRICE).first().copied())
        .or(by_words);
    table.choose("price", column.ok_or_else(|| table.missing("price"))?)
}

/// The mean price of each quarter of an hour, by month and day of the week as far as they are covered. A price holds until the next one
/// starts, or until the time at which prices next change on other days where the next is over a day away.
fn dated(
    table: &mut Table,
    (hour, late): (usize, i32),
    date: Option<usize>,
    price: impl Fn(&Table, &Row) -> Result<f64>,
) -> Result<Tariff> {
    let day = date
        .map(|column| table.choose("date", column))
        .transpose()?
        .unwrap_or(hour);
    let mut clock = Clock {
        is_utc: says_utc(table.header(hour)) || says_utc(table.header(day)),
        ..Clock::default()
    };
    let (mut rows, mut dates, mut row) = (Vec::new(), Dates::default(), Row::default());
    let unusable = |text: &str| {
        Error::input(
            format!("\"{text:.60}\" is not a date and time"),
            "write it as 2024-01-15 06:30",
        )
    };
    while table.next(&mut row)? {
        let mut stamp = clock
            .read(start_of(row.cell(day)))
            .ok_or_else(|| table.at_cell(&row, day, unusable(row.text(day))))?;
        if date.is_some() {
            stamp = Stamp {
                second: table.time_of_day(&row, hour)?.0 - late,
                is_utc: clock.is_utc,
                ..stamp
            };
        }
        dates.entry(stamp.date).or_insert((0, row.line)).0 += 1;
        rows.push((stamp, price(table, &row)?, row.line));
    }
    table.require_rows()?;
    let (header, zone) = (
        table.header(day).to_owned(),
        table.scenario.inputs.utc_offset,
    );
    let days = table.days(&header, &dates)?;
    table.warn_of_utc(rows.iter().any(|row| row.0.is_utc));
    let mut steps = Vec::new();
    for (stamp, price, line) in rows {
        let day = days.get(&stamp.date).ok_or_else(|| {
            table
                .at(line, Error::input("there is no such date", "correct it"))
                .in_column(&header)
        })?;
        steps.push((stamp.local(*day, zone), price, line));
    }
    steps.sort_by_key(|step| step.0);
    // The hour in which summer time ends comes twice. Any more than that is a second region or product.
    let clashes = Vec::from_iter(
        steps
            .windows(2)
            .filter(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1),
    );
    if let Some(pair) = clashes
        .first()
        .filter(|_| clashes.len() > 4 * (1 + days.len() / 365) || days.len() == clashes.len())
    {
        let error = Error::input(
            format!(
                "this time is also on line {}, with another price",
                pair[0].2
            ),
            "keep the rows of one region and one tariff",
        );
        return Err(table.at(pair[1].2, error).in_column(table.header(hour)));
    }
    steps.dedup_by_key(|step| step.0);
    let mut sums = vec![[[0.0; 2]; QUARTERS]; 12 * 7];
    let starts = BTreeSet::from_iter(
        steps
            .iter()
            .flat_map(|step| [0, DAY].map(|day| day + step.0.rem_euclid(DAY))),
    );
    for (at, &(start, price, _)) in steps.iter().enumerate() {
        let second = start.rem_euclid(DAY);
        let usual = starts
            .range(second + 1..)
            .next()
            .map_or(DAY, |next| next - second);
        let length = steps
            .get(at + 1)
            .map(|next| next.0 - start)
            .filter(|gap| *gap <= DAY)
            .unwrap_or(usual);
        for quarter in start.div_euclid(QUARTER)..=(start + length - 1).div_euclid(QUARTER) {
            let seconds = ((start + length).min((quarter + 1) * QUARTER)
                - start.max(quarter * QUARTER)) as f64;
            let month = DateTime::from_timestamp(quarter * QUARTER, 0)
                .unwrap_or_default()
                .month0();
            let cell = 7 * month as usize + weekday(quarter.div_euclid(QUARTERS as i64) as i32);
            let sum = &mut sums[cell][quarter.rem_euclid(QUARTERS as i64) as usize];
            *sum = [sum[0] + price * seconds, sum[1] + seconds];
        }
    }
    // A quarter that none of the cells covers has no number.
    let mean = |is_counted: &dyn Fn(usize) -> bool| -> [f64; QUARTERS] {
        let cells = || (0..sums.len()).filter(|&cell| is_counted(cell));
        let sum = |quarter: usize, part: usize| {
            cells().map(|cell| sums[cell][quarter][part]).sum::<f64>()
        };
        from_fn(|quarter| sum(quarter, 0) / sum(quarter, 1))
    };
    let overall = mean(&|_| true);
    if let Some(quarter) = overall.iter().position(|price| price.is_nan()) {
        let error = Error::input(
            format!(
                "no day has a price at {:02}:{:02}",
                quarter / 4,
                quarter % 4 * 15
            ),
            "give the prices of at least one whole day",
        );
        return Err(table.in_file(error));
    }
    let week = |is_counted: &dyn Fn(usize) -> bool| {
        let week: [_; 7] = from_fn(|day| mean(&|cell| cell % 7 == day && is_counted(cell / 7)));
        Some(week).filter(|week| !week.as_flattened().iter().any(|price| price.is_nan()))
    };
    let months = Vec::from_iter((0..12).map(|month| week(&|own| own == month)));
    let apart = match months.iter().flatten().count() {
        0 => String::new(),
        12 => ", with each month and day of the week apart".to_owned(),
        covered => format!(
            ", with the days of the week apart. The file has a whole week of {}, and the other months take its mean",
            count(covered, "month")
        ),
    };
    table.note(format!(
        "Each quarter of an hour has its mean price over {}{apart}.",
        count(days.len(), "day")
    ));
    let usual = week(&|_| true).unwrap_or([overall; 7]);
    Ok(Tariff(
        months.into_iter().map(|own| own.unwrap_or(usual)).collect(),
    ))
}
