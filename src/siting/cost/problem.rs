//! What the cost model is given. All costs are for a day, apart from the prices of building.

use std::sync::Arc;

/// A stretch of a station's load, in sessions a day, and what each session in it costs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Piece {
    pub width: f64,
    pub slope: f64,
}

/// A station's terminals, and what queueing and charging there cost.
#[derive(Debug, PartialEq)]
pub(crate) struct Level {
    /// (kind, terminals), existing ones included.
    pub groups: Vec<(usize, u32)>,
    /// In order of rising slope. Together they are its capacity.
    pub pieces: Vec<Piece>,
}

/// A level at one site.
#[derive(Debug, Clone)]
pub(crate) struct StationOption {
    pub level: Arc<Level>,
    /// Of building it.
    pub price: f64,
    /// What it costs whatever its load.
    pub daily: f64,
}

#[derive(Clone)]
pub(crate) struct CostProblem {
    /// Each zone's sessions a day, all above zero.
    pub sessions: Vec<f64>,
    /// One row a zone: the cost of one session's drive to each site, infinite where there is no way.
    pub drives: Arc<Vec<f64>>,
    /// For each site, in order of rising price.
    pub offers: Vec<Vec<StationOption>>,
    /// The sites that have terminals already, and so take one of their offers.
    pub must_open: Vec<bool>,
    /// The cost of a session that no station gives.
    pub unmet: f64,
    pub budget: Option<f64>,
    /// Lists of sites in rising order, with a station to stand in each.
    pub covers: Arc<Vec<Vec<usize>>>,
}

/// A site and the position of its offer.
pub(crate) type Choice = (usize, usize);

impl Level {
    pub fn capacity(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.width).sum()
    }

    /// Of a load, of which what is beyond the capacity costs `unmet` a session.
    pub fn cost(&self, mut load: f64, unmet: f64) -> f64 {
        let mut cost = 0.0;
        for piece in &self.pieces {
            cost += piece.slope.min(unmet) * load.min(piece.width);
            load -= piece.width;
            if load <= 0.0 {
                return cost;
            }
        }
        cost + unmet * load
    }
}

impl CostProblem {
    /// The same demand with other offers, and no limits.
    pub fn with_offers(&self, offers: Vec<Vec<StationOption>>) -> Self {
        Self {
            sessions: self.sessions.clone(),
            drives: self.drives.clone(),
            must_open: vec![false; offers.len()],
            offers,
            unmet: self.unmet,
            budget: None,
            covers: Arc::default(),
        }
    }

    pub fn zones(&self) -> usize {
        self.sessions.len()
    }

    pub fn sites(&self) -> usize {
        self.offers.len()
    }

    pub fn row(&self, zone: usize) -> &[f64] {
        &self.drives[zone * self.sites()..][..self.sites()]
    }

    pub fn offer(&self, (site, offer): Choice) -> &StationOption {
        &self.offers[site][offer]
    }

    pub fn price(&self, choices: &[Choice]) -> f64 {
        choices.iter().map(|&choice| self.offer(choice).price).sum()
    }

    /// The covers in which none of `sites` stands.
    pub fn uncovered(
        &self,
        sites: impl Iterator<Item = usize> + Clone,
    ) -> impl Iterator<Item = &Vec<usize>> {
        self.covers.iter().filter(move |cover| {
            sites
                .clone()
                .all(|site| cover.binary_search(&site).is_err())
        })
    }

    /// How far some choices are from keeping the covers and the budget. Zero where they keep both.
    pub fn breach(&self, choices: &[Choice]) -> (usize, f64) {
        let over = self.budget.map_or(0.0, |budget| {
            (self.price(choices) - budget * (1.0 + 1e-12)).max(0.0)
        });
        (
            self.uncovered(choices.iter().map(|choice| choice.0))
                .count(),
            over,
        )
    }
}
