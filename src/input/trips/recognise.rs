//! Finding a trip's taxi, duration and length: by their usual headers, by the words in a new
//! header, or by what the first rows hold.

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::input::measures::median;
use crate::input::row::{Quantity, Unit};
use crate::input::table::Table;
use crate::input::vocabulary::{TAXI, has_word, is_label};

/// One of the first rows: when it starts, in seconds, and the straight km between its ends where it has coordinates.
#[derive(Clone, Copy)]
pub(super) struct Glimpse {
    pub start: Option<i64>,
    pub straight_km: Option<f64>,
}

/// How to recognise a column of durations or of lengths.
pub(super) struct Figure {
    pub role: &'static str,
    quantity: Quantity,
    names: &'static [&'static str],
    words: &'static str,
    /// For each unit that it may be in, the range of its usual ratio to the straight km.
    ratios: &'static [(f64, f64)],
    /// The most that this ratio's upper quartile may be of its lower one. Traffic varies more than routes do.
    spread: f64,
}

#[rustfmt::skip]
pub(super) const DURATION: Figure = Figure {
    role: "duration_s", quantity: Quantity::Time,
    names: &["duration_s", "duration_sec", "duration_seconds", "trip_seconds", "trip_time_in_secs", "seconds", "duration_min", "duration_minutes", "trip_minutes", "minutes", "duration", "trip_duration", "trip_time", "travel_time"],
    words: "duration dauer fahrzeit duree duracion duracao durata duur elapsed ridetime",
    ratios: &[(50.0, 600.0), (1.0, 10.0), (5e4, 6e5)], spread: 2.2,
};
#[rustfmt::skip]
pub(super) const LENGTH: Figure = Figure {
    role: "distance_km", quantity: Quantity::Length,
    names: &["distance_km", "trip_km", "length_km", "km", "trip_miles", "distance_miles", "distance_mi", "miles", "distance_m", "distance_metres", "distance_meters", "length_m", "trip_distance", "distance", "length"],
    words: "distan mileage length strecke entfernung afstand longueur",
    ratios: &[(0.62, 1.9), (1000.0, 1900.0)], spread: 1.35,
};

/// What rises with a trip's length, or is a time or a distance, and is not the ride itself.
const OTHER_FIGURES: &str = "amount price cost total tip toll tax fee charge pay revenue rate betrag preis prix montant importe tarif \
    wait idle empty deadhead approach dispatch topickup odometer straight haversine estimat pickupdist pickupkm pickupmi leer co2 emission fuel";

impl Figure {
    /// The column, and the size of its unit in hours or km where its header says.
    pub fn find(
        &self,
        table: &mut Table,
        glimpses: &[Glimpse],
        by_content: bool,
    ) -> Result<Option<(usize, Option<f64>)>> {
        let size = |column: usize| {
            table
                .unit(column)
                .and_then(|unit| unit.size_as(self.quantity))
        };
        let is_apart = |&column: &usize| {
            // A header that ends in "m" may be in minutes or in metres.
            let is_other = table.key(column).contains("fare") && size(column).is_none()
                || table.unit(column).is_some_and(|unit| {
                    unit.quantity != self.quantity && !table.header(column).ends_with(['m', 'M'])
                });
            !has_word(&table.key(column).replace("taxi", ""), OTHER_FIGURES)
                && !is_other
                && !is_label(table.key(column))
        };
        let is_filled = |&column: &usize| {
            table
                .cells(column)
                .any(|cell| cell.figure().is_some() || cell.text.contains(':'))
        };
        // A lone letter at the end of a header is too weak to go by.
        let has_unit = |column: usize| {
            size(column).is_some()
                && Unit::in_header(table.header(column))
                    .is_none_or(|own| table.header(column).len() > own.0.len() + 1)
        };
        let is_worded = |&column: &usize| {
            (has_word(table.key(column), self.words) || has_unit(column))
                && self
                    .spread(table, column, glimpses)
                    .is_none_or(|spread| spread < 3.0 * self.spread)
        };
        let by_words = table
            .free()
            .filter(is_apart)
            .filter(is_filled)
            .find(is_worded);
        let named = table
            .named(self.role)?
            .or(table.called(self.names).first().copied())
            .or(by_words);
        let fitting = table
            .free()
            .filter(is_apart)
            .filter_map(|column| Some((self.spread(table, column, glimpses)?, column)));
        let guessed = fitting
            .filter(|own| by_content && named.is_none() && own.0 < self.spread)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|own| own.1);
        let found = named.or(guessed).map(|column| (column, size(column)));
        if let Some(column) = guessed.filter(|_| table.scenario.drivers.from_records) {
            table.warn(format!("\"{}\" is taken for {}, since it rises with the distance between a trip's ends; if it is not, name the right column with --column trips.{1}=HEADER", table.header(column), self.role));
        }
        Ok(found)
    }

    /// How far a column's ratio to the straight km varies: infinite if no unit fits it, and `None` if too few rows say.
    fn spread(&self, table: &Table, column: usize, glimpses: &[Glimpse]) -> Option<f64> {
        let pairs = table
            .sample()
            .iter()
            .zip(glimpses)
            .filter_map(|(row, own)| Some((row.cell(column).figure()?, own.straight_km?)));
        let pairs = Vec::from_iter(pairs.filter(|&(figure, km)| figure > 0.0 && km > 0.5));
        let quartiles = |mut values: Vec<f64>| {
            values.sort_unstable_by(f64::total_cmp);
            values[values.len() * 3 / 4] / values[values.len() / 4]
        };
        let ratios = Vec::from_iter(pairs.iter().map(|(figure, km)| figure / km));
        let usual = median(ratios.iter().copied()).filter(|_| pairs.len() >= 20)?;
        let has_unit = table.unit(column).is_some()
            || self
                .ratios
                .iter()
                .any(|&(least, most)| (least..=most).contains(&usual));
        // A figure that is the same for every trip also has a steady ratio, if the trips are alike.
        let (spread, alone) = (
            quartiles(ratios),
            quartiles(pairs.iter().map(|pair| pair.0).collect()),
        );
        Some(if !has_unit {
            f64::INFINITY
        } else if spread < alone {
            spread
        } else {
            spread.max(self.spread)
        })
    }
}

/// One taxi makes one trip at a time, which tells its id from a company's or a fare's.
pub(super) fn taxi(table: &mut Table, glimpses: &[Glimpse]) -> Result<Option<usize>> {
    if let Some(column) = table.named("taxi")?.or(table.called(TAXI).first().copied()) {
        return Ok(Some(column));
    }
    let judged = |column: usize| {
        let labels = Vec::from_iter(table.sample().iter().map(|row| row.text(column)));
        let (own, ids) = clashes(labels.iter().copied(), glimpses);
        // The same labels, dealt out to other trips, show how many clashes chance would give.
        let dealt = (0..labels.len())
            .map(|row| labels[(row.wrapping_mul(2_654_435_761) >> 7) % labels.len()]);
        let by_chance = clashes(dealt, glimpses).0;
        let key = table.key(column);
        let is_code = ids > 1
            && !table.cells(column).any(|cell| {
                cell.decimal().is_some_and(|number| number.fract() != 0.0)
                    || cell.text.contains(':')
            });
        let is_worded = has_word(
            key,
            "vehic vehik veic veh taxi cab medallion placard plate device fahrzeug kennzeichen matricul immatricul kenteken targa carn",
        ) && !has_word(
            key,
            "type class model make colo year compan zone trip stand rank fee",
        );
        match () {
            () if is_code && is_worded && 2 * own <= by_chance.max(4) => Some((0, ids, column)),
            () if is_code
                && by_chance >= 10
                && 10 * own <= by_chance
                && 2 * ids <= labels.len() =>
            {
                Some((1, ids, column))
            }
            _ => None,
        }
    };
    // Where drivers share cars, the cars are the fewer.
    let Some((rank, _, column)) = table.free().filter_map(judged).min() else {
        return Ok(None);
    };
    if rank > 0 && table.scenario.drivers.from_records {
        table.warn(format!("\"{}\" is taken for the taxi, since trips that share it do not overlap; if it is not, name the right column with --column trips.taxi=HEADER", table.header(column)));
    }
    Ok(Some(column))
}

/// How many trips start too soon after another with the same label, and how many labels there are.
fn clashes<'a>(labels: impl Iterator<Item = &'a str>, glimpses: &[Glimpse]) -> (usize, usize) {
    let mut trips: FxHashMap<&str, Vec<(i64, i64)>> = FxHashMap::default();
    for (label, own) in labels.zip(glimpses).filter(|own| !own.0.is_empty()) {
        // No trip in a city is over sooner than this.
        let least = 120 + (60.0 * own.straight_km.unwrap_or(0.0)) as i64;
        trips
            .entry(label)
            .or_default()
            .extend(own.start.map(|start| (start, start + least)));
    }
    let mut clashes = 0;
    for own in trips.values_mut() {
        own.sort_unstable();
        clashes += own.windows(2).filter(|pair| pair[1].0 < pair[0].1).count();
    }
    (clashes, trips.len())
}
