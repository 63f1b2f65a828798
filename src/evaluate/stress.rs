//! Whether a recommendation survives a worse world than the one assumed.

use super::score::{self, Score};
use super::verdict::Verdict;
use crate::control::Control;
use crate::error::Result;
use crate::sim::Simulator;
use crate::study::{Layout, Metres};

pub(crate) struct Stress {
    /// Its name in JSON.
    pub key: &'static str,
    pub label: &'static str,
    /// One for each layout: `None` where the stress leaves it no terminal.
    pub scores: Vec<Option<Score>>,
    /// Among the layouts that are left, by their positions in the whole comparison.
    pub verdict: Option<Verdict>,
}

/// Runs the layouts of `normal` again under each stress, on the same replications.
pub(crate) fn run(
    simulator: &Simulator,
    normal: &[Score],
    control: &Control,
) -> Result<Vec<Stress>> {
    let whole: Vec<Layout> = normal.iter().map(|score| score.layout.clone()).collect();
    let busier = simulator.with(|setup| setup.daily_trips *= 1.2);
    let shorter = simulator
        .with(|setup| setup.vehicle.range = Metres::from_km(setup.vehicle.range.km() * 0.8));
    let cases = [
        ("more_demand", "20% more demand", &busier, whole.clone()),
        ("less_range", "20% less range", &shorter, whole),
        (
            "station_lost",
            "Busiest station lost",
            simulator,
            normal.iter().map(without_busiest).collect(),
        ),
    ];
    let stress = |(key, label, simulator, layouts): (_, _, &Simulator, Vec<Layout>)| {
        let left: Vec<usize> = (0..layouts.len())
            .filter(|&index| layouts[index].total() > 0)
            .collect();
        let standing: Vec<&Layout> = left.iter().map(|&index| &layouts[index]).collect();
        let results = score::simulate(
            simulator,
            &standing,
            score::reported(normal[0].runs.len() as u32),
            control,
        )?;
        let verdict =
            (!results.is_empty()).then(|| Verdict::of(&results.iter().collect::<Vec<_>>()));
        let mut scores = vec![None; layouts.len()];
        for (&index, score) in left.iter().zip(results) {
            scores[index] = Some(score);
        }
        let verdict = verdict.map(|verdict| Verdict {
            leader: left[verdict.leader],
            rival: left[verdict.rival],
            ..verdict
        });
        Ok(Stress {
            key,
            label,
            scores,
            verdict,
        })
    };
    cases.into_iter().map(stress).collect()
}

/// The layout without the station that delivered the most energy.
fn without_busiest(score: &Score) -> Layout {
    let mut layout = score.layout.clone();
    if let Some(busiest) = score
        .stations()
        .into_iter()
        .max_by(|a, b| a.kwh.total_cmp(&b.kwh))
    {
        layout.terminals[busiest.site] = 0;
    }
    layout
}

impl Stress {
    /// Whether no other layout is significantly better than `recommended` under this stress.
    pub fn is_survived_by(&self, recommended: usize) -> bool {
        let Some(own) = &self.scores[recommended] else {
            return false;
        };
        self.scores
            .iter()
            .flatten()
            .all(|other| Verdict::of(&[own, other]).winner() != Some(1))
    }
}
