//! Correcting the surrogate by the runs: a Gaussian process regression of what it gets wrong.
//!
//! A run's yearly cost is taken to be the surrogate's, plus an unknown multiple of each feature,
//! plus something for each kind and each site that is used, for the layout itself, for the
//! replication's requests, and noise. So a run of one layout also informs every layout like it.

use super::objective::Objective;
use super::surrogate::{FEATURES, Feature, Prediction};
use crate::evaluate::statistics::{dot, sum_of_squares};
use crate::study::ChargerGroup;

/// The standard deviations of the errors, before any run. Those of the features are shares of the
/// worth of an hour off the road, or of the amount itself.
const FEATURE_ERRORS: [f64; FEATURES] =
    [0.15, 0.03, 0.3, 0.25, 0.05, 0.02, 0.05, 0.5, 0.1, 0.3, 0.5];
/// That of the fares lost in an hour off the road, as a share of those that are at stake.
const FARES_ERROR: f64 = 0.4;
/// Those of a kind, a site and a layout, as shares of the objective's scale.
const KIND_ERROR: f64 = 0.15;
const SITE_ERROR: f64 = 0.05;
const LAYOUT_ERROR: f64 = 0.004;
/// A layout's own error grows by this share of how far its running cost is from the incumbent's.
const DISTANCE_ERROR: f64 = 0.1;
/// The surrogate suits some fleets less than others, so the likeliest of these multiples of the
/// sites' and the layouts' errors is taken. Before any run, each is as likely as its inverse.
const MISFITS: [f64; 4] = [0.4, 1.0, 3.0, 10.0];

/// The half-width of a 95% interval for an edit's estimated cost, where the edit was never run.
/// It allows for an error in the weight of the queues, for the layout's own, and for a site's.
pub(super) fn interval(estimate: f64, scale: f64) -> f64 {
    let relative = FEATURE_ERRORS[Feature::Queue as usize].hypot(DISTANCE_ERROR);
    2.0 * (relative * estimate).hypot(SITE_ERROR * scale / 4.0)
}

/// One layout as the regression sees it.
pub(super) struct Observed<'a> {
    pub groups: &'a [ChargerGroup],
    pub prediction: &'a Prediction,
    /// The yearly cost of building it.
    pub building: f64,
    /// The yearly cost in each of its runs, which count from the same replication.
    pub runs: Vec<f64>,
    /// Its noise over the incumbent's.
    pub noisiness: f64,
}

/// What is believed of each layout's yearly cost, apart from a constant that they all share.
#[derive(Default)]
pub(super) struct Belief {
    pub means: Vec<f64>,
    pub covariances: Vec<Vec<f64>>,
    /// The variance of one more run.
    pub noises: Vec<f64>,
}

/// A layout's place in the regression, with each coordinate in units of its prior error.
struct Point {
    features: [f64; FEATURES + 1],
    kinds: Vec<f64>,
    /// In order of site.
    sites: Vec<(usize, f64)>,
    distance: f64,
}

/// Corrects the prior's weights, and returns the belief. At least one layout has two runs.
pub(super) fn calibrate(prior: &mut Objective, layouts: &[Observed], incumbent: usize) -> Belief {
    let off_road = prior.weights[Feature::Queue as usize];
    let mut errors = FEATURE_ERRORS;
    for error in &mut errors[..Feature::Electricity as usize] {
        *error *= off_road;
    }
    let running_cost = |layout: &Observed| prior.running_cost(layout.groups, layout.prediction);
    let running = Vec::from_iter(layouts.iter().map(running_cost));
    let all = || 0..layouts.len();
    let point = |layout: usize| {
        let gap = running[layout] - running[incumbent];
        Point::new(prior, &errors, &layouts[layout], &layouts[incumbent], gap)
    };
    let points = Vec::from_iter(all().map(point));
    let pairs = |term: &dyn Fn(usize, usize) -> f64| -> Vec<Vec<f64>> {
        Vec::from_iter(all().map(|a| all().map(|b| term(a, b)).collect()))
    };
    let broad =
        pairs(&|a, b| points[a].broad(&points[b]) + f64::from(a == b) * points[a].distance.powi(2));
    let own_variance = (LAYOUT_ERROR * prior.scale).powi(2);
    let local = pairs(&|a, b| points[a].local(&points[b]) + f64::from(a == b) * own_variance);

    let (noise, common) = variances(layouts, prior.scale);
    let noises = Vec::from_iter(layouts.iter().map(|own| noise * own.noisiness.powi(2)));
    let expected = Vec::from_iter(all().map(|layout| layouts[layout].building + running[layout]));
    let runs = |layout: usize| (0..layouts[layout].runs.len()).map(move |run| (layout, run));
    let runs = Vec::from_iter(all().flat_map(runs));
    let offset = layouts[incumbent].runs[0] - expected[incumbent];
    let residual =
        |layout: usize, run: usize| layouts[layout].runs[run] - expected[layout] - offset;
    let residuals = Vec::from_iter(runs.iter().map(|&(layout, run)| residual(layout, run)));
    // The offset comes from one run, so the constant is left free by much more than a run's noise.
    let constant = 100.0 * (noise + common);
    let kernel =
        |misfit: f64, a: usize, b: usize| constant + broad[a][b] + misfit.powi(2) * local[a][b];
    let fit = |misfit: f64| {
        let factor = Cholesky::new(runs.len(), |i, j| {
            let ((a, first), (b, second)) = (runs[i], runs[j]);
            let shared = kernel(misfit, a, b) + f64::from(first == second) * common;
            shared + f64::from(i == j) * noises[a]
        });
        let whitened = factor.solve_lower(residuals.clone());
        let deviance = dot(&whitened, &whitened) + factor.log_determinant() + 2.0 * misfit.ln();
        (deviance, misfit, factor, whitened)
    };
    let fits = MISFITS.map(fit).into_iter();
    let likeliest = fits.min_by(|a, b| a.0.total_cmp(&b.0));
    let (_, misfit, factor, whitened) = likeliest.expect("there are misfits to try");

    let projection =
        |a: usize| factor.solve_lower(runs.iter().map(|run| kernel(misfit, a, run.0)).collect());
    let projections = Vec::from_iter(all().map(projection));
    let mean = |layout: usize| expected[layout] + dot(&projections[layout], &whitened);
    let belief = Belief {
        means: all().map(mean).collect(),
        covariances: pairs(&|a, b| kernel(misfit, a, b) - dot(&projections[a], &projections[b])),
        noises,
    };
    for (&(layout, _), pull) in runs.iter().zip(factor.solve_upper(whitened)) {
        points[layout].pull(prior, &errors, pull, misfit);
    }
    belief
}

const OFF_ROAD: [Feature; 3] = [Feature::Drive, Feature::Queue, Feature::Plugged];

impl Point {
    /// `gap` is its running cost less the origin's.
    fn new(prior: &Objective, errors: &[f64], own: &Observed, origin: &Observed, gap: f64) -> Self {
        let change =
            |feature: usize| own.prediction.features[feature] - origin.prediction.features[feature];
        let changes = OFF_ROAD.map(|feature| change(feature as usize));
        let off_road: f64 = changes.iter().sum();
        let mut point = Self {
            features: std::array::from_fn(|feature| match errors.get(feature) {
                Some(error) => error * change(feature),
                None => FARES_ERROR * prior.fares_at_stake * off_road,
            }),
            kinds: vec![0.0; prior.kinds.len()],
            sites: Vec::new(),
            distance: DISTANCE_ERROR * gap,
        };
        for (group, share) in own.groups.iter().zip(&own.prediction.shares) {
            point.kinds[group.charger] += KIND_ERROR * prior.scale * share;
            let share = SITE_ERROR * prior.scale * share;
            match point.sites.last_mut() {
                Some(last) if last.0 == group.site => last.1 += share,
                _ => point.sites.push((group.site, share)),
            }
        }
        point
    }

    fn broad(&self, other: &Self) -> f64 {
        dot(&self.features, &other.features) + dot(&self.kinds, &other.kinds)
    }

    fn local(&self, other: &Self) -> f64 {
        let term = |&(site, share): &(usize, f64)| {
            let found = other.sites.binary_search_by_key(&site, |own| own.0);
            found.map_or(0.0, |position| share * other.sites[position].1)
        };
        self.sites.iter().map(term).sum()
    }

    /// Adds one run's part in the corrected weights, given its dual coefficient.
    fn pull(&self, objective: &mut Objective, errors: &[f64], pull: f64, misfit: f64) {
        for (feature, weight) in objective.weights.iter_mut().enumerate() {
            *weight += pull * errors[feature] * self.features[feature];
        }
        for feature in OFF_ROAD {
            objective.weights[feature as usize] +=
                pull * FARES_ERROR * objective.fares_at_stake * self.features[FEATURES];
        }
        for (weight, share) in objective.kinds.iter_mut().zip(&self.kinds) {
            *weight += pull * KIND_ERROR * objective.scale * share;
        }
        for &(site, share) in &self.sites {
            *objective.sites.entry(site).or_default() +=
                pull * misfit.powi(2) * SITE_ERROR * objective.scale * share;
        }
    }
}

/// The variance of a run's own noise, and of what its requests add to every layout alike. They
/// come from each layout's differences from the one with most runs.
fn variances(layouts: &[Observed], scale: f64) -> (f64, f64) {
    let longest = layouts.iter().max_by_key(|layout| layout.runs.len());
    let longest = longest.expect("there is a layout");
    let whole = sum_of_squares(&longest.runs) / (longest.runs.len() - 1).max(1) as f64;
    // With no differences yet, half of the variance is taken to be common.
    let (mut sum, mut freedom) = (whole / 2.0 / longest.noisiness.powi(2), 1.0);
    let is_paired = |other: &&Observed| other.runs.len() > 1 && !std::ptr::eq(*other, longest);
    for other in layouts.iter().filter(is_paired) {
        let differences = Vec::from_iter(other.runs.iter().zip(&longest.runs).map(|(a, b)| a - b));
        sum += sum_of_squares(&differences) / (other.noisiness.powi(2) + longest.noisiness.powi(2));
        freedom += (other.runs.len() - 1) as f64;
    }
    let noise = (sum / freedom).max((1e-4 * scale).powi(2));
    let common = whole - noise * longest.noisiness.powi(2);
    (noise, common.max(noise / 4.0))
}

/// The lower triangular factor of a covariance matrix, row by row.
struct Cholesky(Vec<Vec<f64>>);

impl Cholesky {
    fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut factor = Self(Vec::new());
        for i in 0..size {
            let mut row = factor.solve_lower((0..i).map(|j| entry(i, j)).collect());
            let pivot = (entry(i, i) - dot(&row, &row)).max(1e-12 * entry(i, i));
            row.push(pivot.sqrt());
            factor.0.push(row);
        }
        factor
    }

    fn solve_lower(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (i, row) in self.0.iter().enumerate() {
            values[i] = (values[i] - dot(&row[..i], &values)) / row[i];
        }
        values
    }

    fn solve_upper(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (i, row) in self.0.iter().enumerate().rev() {
            values[i] /= row[i];
            (0..i).for_each(|j| values[j] -= row[j] * values[i]);
        }
        values
    }

    fn log_determinant(&self) -> f64 {
        (0..self.0.len()).map(|i| 2.0 * self.0[i][i].ln()).sum()
    }
}
