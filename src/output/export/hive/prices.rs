//! A HIVE price file for the new set of stations.
//!
//! HIVE stops if a change of prices leaves out any station, so each change lists them all.

use std::collections::BTreeMap;
use std::path::Path;

use super::sheet::{self, Plugs};
use crate::error::{Error, Result};
use crate::output::table::csv_text;

const HEADER: [&str; 4] = ["time", "station_id", "charger_id", "price_kwh"];

/// The prices in force, by (station or region, charger).
#[derive(Default)]
struct Tariff<'a>(BTreeMap<(&'a str, &'a str), f64>);

/// Kept stations keep their prices. New ones pay the mean of the stations that they replace.
pub(super) fn rewrite(
    path: &Path,
    kept: &[Plugs],
    replaced: &[Plugs],
    new: &[Plugs],
) -> Result<String> {
    let place = &["station_id", "geoid"];
    let old = sheet::read(path, [&["time"], place, &["charger_id"], &["price_kwh"]])?;
    let (mut tariff, mut rows) = (Tariff::default(), Vec::new());
    for change in old.chunk_by(|a, b| a[0] == b[0]) {
        let [time, ..] = &change[0];
        for [_, place, charger, price] in change {
            let parsed = price.trim().parse::<f64>().ok();
            let Some(price) = parsed.filter(|price| price.is_finite()) else {
                let problem = format!("the price \"{price}\" of {place} is not a number");
                let error = Error::input(problem, "write it like 0.25");
                return Err(error.in_file(path).in_column("price_kwh"));
            };
            tariff.0.insert((place, charger), price);
        }
        let typical = mean(replaced.iter().filter_map(|plugs| tariff.price(plugs)))
            .or_else(|| mean(tariff.0.values().copied()));
        let prices = kept.iter().map(|plugs| (plugs, tariff.price(plugs)));
        for (plugs, price) in prices.chain(new.iter().map(|plugs| (plugs, typical))) {
            let price = (price.unwrap_or(0.0) * 1e9).round() / 1e9;
            let (station, charger) = (plugs.station.clone(), plugs.charger.clone());
            rows.push(vec![time.clone(), station, charger, price.to_string()]);
        }
    }
    Ok(csv_text(&HEADER, rows))
}

impl Tariff<'_> {
    /// The station's own price, or else the mean for its kind of charger over all places.
    fn price(&self, plugs: &Plugs) -> Option<f64> {
        let (station, charger) = (plugs.station.as_str(), plugs.charger.as_str());
        let own = self.0.get(&(station, charger)).copied();
        let alike = self.0.iter().filter(|((_, kind), _)| *kind == charger);
        own.or_else(|| mean(alike.map(|(_, &price)| price)))
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}
