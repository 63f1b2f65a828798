//! What to build, where, and for how much.

use super::compare::ADVICE_FILES;
use super::{Answer, Study};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::plan::Plan;
use crate::output::recommendation::Advice;
use crate::output::{plan, report};
use crate::siting::cost::CostProblem;

impl Study {
    /// Chooses the sites, the kinds of terminal and their numbers, within `budget` if that is set.
    /// The layout files are held against the plan. If it is stopped, it answers with the best so far.
    pub fn plan(&self, control: &Control) -> Result<Answer> {
        let (region, scenario) = (&self.region, &self.scenario);
        let mut outputs = self.files.outputs(scenario, &ADVICE_FILES)?;
        self.files.check_model(&outputs)?;
        let write = |problem: &CostProblem, ids: [Vec<&str>; 2]| {
            self.files
                .commit_model(scenario, |path| problem.write(ids, path))
        };
        let result = Plan::run(region, scenario, &self.own_layouts, &write, control)?;
        let comparison = &result.comparison;
        let (score, advice) = (
            comparison.contest.recommended(),
            Advice {
                region,
                scenario,
                comparison,
            },
        );
        self.stage_events(
            &comparison.scorer,
            score,
            &mut outputs,
            &control.clone().unstopped(),
        )?;
        let mut answer = Answer::new(plan::text(&advice, &result), plan::json(&advice, &result))
            .with_score(region, score);
        answer.warnings.clone_from(&comparison.cautions);
        answer.proofs = plan::method(&advice, &result);
        answer.report = Some(report::of_plan(&advice, &result));
        if let Some(folder) = &self.files.out {
            self.stage_advice(&mut outputs, folder, comparison, &mut answer)?;
        }
        self.files.deliver(outputs, answer, control)
    }
}
