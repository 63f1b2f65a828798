//! The budget, and how the models are solved.

use std::ops::RangeInclusive;

use super::section::{Value, choice, section};

choice! {
    /// A placement model.
    #[non_exhaustive]
    pub enum Model {
        /// Least weighted distance from the zones to their nearest station.
        PMedian = "p-median",
        /// Most demand met by terminals close by.
        Demand = "demand",
        /// Least longest distance from a zone to its nearest station.
        PCentre = "p-centre",
        /// Fewest new sites that put every zone within a radius of a station.
        SetCover = "set-cover",
        /// Most weight within a radius of a station.
        MaxCover = "max-cover",
    }
}

impl Model {
    /// By its name, in either spelling. The error says what the names are.
    pub(crate) fn named(name: &str) -> Result<Self, String> {
        Self::parse(&name.to_lowercase().replace("center", "centre"), None)
    }
}

/// The models that `compare` adds to its two.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Further(pub Vec<Model>);

impl Value for Further {
    fn parse(text: &str, _: Option<RangeInclusive<f64>>) -> Result<Self, String> {
        let mut models = vec![Model::PMedian, Model::Demand];
        for name in text.split(',') {
            let model = Model::named(name)
                .map_err(|_| "some of p-centre, set-cover and max-cover, with commas between")?;
            if !models.contains(&model) {
                models.push(model);
            }
        }
        Ok(Self(models.split_off(2)))
    }

    fn to_toml(&self) -> Option<toml::Value> {
        let names = Vec::from_iter(self.0.iter().map(|model| model.name()));
        (!names.is_empty()).then(|| names.join(",").into())
    }
}

choice! {
    /// How a model is solved.
    #[non_exhaustive]
    pub enum Method {
        /// Heuristics and bounds, then whichever exact finish suits what is left.
        Auto = "auto",
        /// The textbook formulation on HiGHS.
        Milp = "milp",
    }
}

section! {
    /// The `[siting]` table.
    SitingSettings, "siting" {
        /// New terminals to place; 0 scores those that exist
        terminals: Option<u32> = None, "N", 0.0..=100_000.0;
        /// P-median, P-centre and maximal covering: new sites to open [default: one for each terminal]
        stations: Option<u32> = None, "N", 1.0..=100_000.0;
        /// P-median and maximal covering: count every zone alike, whatever its demand
        unweighted: bool = false, "";
        /// Demand model: a terminal serves zones within this distance [default: from the study]
        close_km: Option<f64> = None, "KM", 0.0..=1e9;
        /// Demand model: every zone needs a terminal within this distance [default: from the study]
        far_km: Option<f64> = None, "KM", 0.0..=1e9;
        /// Demand model: total demand, in terminals [default: new plus existing terminals]
        demand_total: Option<f64> = None, "TERMINALS", 1e-6..=1e9;
        /// Set covering and maximal covering: a station covers the zones within this distance
        cover_km: Option<f64> = None, "KM", 0.0..=1e9;
        /// compare: further models to set beside the two, such as p-centre,max-cover
        also: Option<Further> = None, "MODELS";
        /// How the models are solved
        method: Method = Method::Auto, "METHOD";
        /// Seconds in all for solve and refine [default: 60], and for each solve in compare
        /// [default: 10] and sweep [default: 4]
        time_limit: Option<f64> = None, "SECONDS", 0.0..=1e7;
        /// Stop once the objective is proven within this share of the best possible. With neither this nor
        /// --time-limit, the demand model ends on counted work
        gap: f64 = 1e-4, "SHARE", 0.0..=1.0;
    }
}

impl SitingSettings {
    pub fn further(&self) -> &[Model] {
        self.also.as_ref().map_or(&[], |models| &models.0)
    }
}
