//! What a real year has that an ideal day lacks.

use std::path::PathBuf;

use super::section::{choice, section};
use crate::study::Season;

choice! {
    pub(crate) enum Conditions {
        Ideal = "ideal",
        Mild = "mild",
        Temperate = "temperate",
        Cold = "cold",
    }
}

choice! {
    pub(crate) enum Week {
        Auto = "auto",
        Off = "off",
    }
}

section! {
    /// The `[year]` table.
    YearSettings, "year" {
        /// A synthetic climate, which brings seasons, broken terminals and charging losses; ideal has none
        conditions: Conditions = Conditions::Ideal, "CLIMATE";
        /// Seasons: season, months, and optionally demand_factor, consumption_factor, aux_kw
        seasons: Option<PathBuf> = None, "FILE";
        /// Tell the days of the week apart where the trips or the shifts do, or take a mean day
        week: Week = Week::Auto, "WAY";
        /// Share of the days on which a terminal works [default: 1, or 0.95 in a climate]
        availability: Option<f64> = None, "SHARE", 0.1..=1.0;
        /// Days a year on which a whole site is out of use [default: 0, or 2 in a climate]
        site_outage_days: Option<f64> = None, "DAYS", 0.0..=60.0;
        /// Share of the metered energy that reaches the battery [default: 1, or 0.92 in a climate]
        charge_efficiency: Option<f64> = None, "SHARE", 0.5..=1.0;
        /// A taxi's mean km in a day, all driving included; free taxis cruise to make it up
        /// [default: what the records show under --from-records, or else no cruising]
        daily_km: Option<f64> = None, "KM", 0.0..=2000.0;
        /// Power that a taxi draws all through its shift, as for heating; a season's comes on top
        aux_kw: f64 = 0.0, "KW", 0.0..=20.0;
    }
}

impl YearSettings {
    fn or_usual(&self, own: Option<f64>, ideal: f64, real: f64) -> f64 {
        own.unwrap_or(match self.conditions {
            Conditions::Ideal => ideal,
            _ => real,
        })
    }

    pub fn availability(&self) -> f64 {
        self.or_usual(self.availability, 1.0, 0.95)
    }

    pub fn site_outage_days(&self) -> f64 {
        self.or_usual(self.site_outage_days, 0.0, 2.0)
    }

    pub fn charge_efficiency(&self) -> f64 {
        self.or_usual(self.charge_efficiency, 1.0, 0.92)
    }

    /// The seasons of the synthetic climate. They leave the demand as it is.
    pub fn climate(&self) -> Vec<Season> {
        // For each season, the factor on a km's energy and the kW of heating or cooling.
        let loads = match self.conditions {
            Conditions::Ideal => return Vec::new(),
            Conditions::Mild => [(1.03, 0.5), (1.0, 0.2), (1.0, 0.8)],
            Conditions::Temperate => [(1.08, 1.2), (1.02, 0.4), (1.0, 0.4)],
            Conditions::Cold => [(1.14, 2.0), (1.04, 0.7), (1.0, 0.4)],
        };
        let seasons: [(&str, &[usize]); 3] = [
            ("winter", &[0, 1, 11]),
            ("spring and autumn", &[2, 3, 4, 8, 9, 10]),
            ("summer", &[5, 6, 7]),
        ];
        let season =
            |((name, months), (consumption_factor, aux_kw)): ((&str, &[usize]), _)| Season {
                name: Some(name.to_owned()),
                months: months.to_vec(),
                demand_factor: 1.0,
                consumption_factor,
                aux_kw,
            };
        seasons.into_iter().zip(loads).map(season).collect()
    }
}
