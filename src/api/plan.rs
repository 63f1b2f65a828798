//! What to build, where, and for how much.

use super::compare::ADVICE_FILES;
use super::{Answer, Study};
use crate::analysis::plan::Plan;
use crate::control::Control;
use crate::error::Result;
use crate::output::phrases::wrapped;
use crate::output::recommendation::AdviceView;
use crate::output::{plan, report};
use crate::siting::cost::CostProblem;

const BASELINE_FILES: [&str; 5] = [
    "planned.csv",
    "p-median.csv",
    "demand.csv",
    "pooled.csv",
    "existing.csv",
];

impl Study {
    /// Chooses the sites, the kinds of terminal and their numbers, within `budget` if that is set.
    /// The layout files are held against the plan. If it is stopped, it answers with the best so far.
    pub fn plan(&self, control: &Control) -> Result<Answer> {
        let (region, scenario) = (&self.region, &self.scenario);
        let mut outputs = self
            .files
            .outputs(scenario, &[&ADVICE_FILES[..], &BASELINE_FILES].concat())?;
        self.files.check_model(&outputs)?;
        let write = |problem: &CostProblem, ids: [Vec<&str>; 2]| {
            self.files
                .commit_model(scenario, |path| problem.write(ids, path))
        };
        let result = Plan::run(region, scenario, &self.own_layouts, &write, control)?;
        let view = &AdviceView::new(region, scenario, &result.advice);
        let answer = Answer::new(plan::text(view, &result), plan::json(view, &result));
        let mut answer = answer.with_figures(region, view.recommendation.best());
        answer.warnings.clone_from(&result.advice.cautions);
        answer.proofs = wrapped(&plan::proof(view, &result));
        answer.report = Some(report::of_plan(view, &result));
        self.stage_events(
            view.recommendation.best(),
            &mut outputs,
            &control.clone().unstopped(),
        )?;
        if let Some(folder) = &self.files.out {
            let (entries, trials) = (
                &view.recommendation.entries,
                [view.recommendation.evaluations().collect()],
            );
            self.stage_advice(
                &mut outputs,
                folder,
                view.recommendation,
                &trials,
                &mut answer,
            )?;
            // The planned layout is in layout.csv, unless a baseline has beaten it.
            let first = usize::from(view.recommendation.decision.choice == 0);
            self.stage_layouts(
                &mut outputs,
                folder,
                &entries[first..entries.len() - self.own_layouts.len()],
            )?;
        }
        self.files.deliver(outputs, answer, control)
    }
}
