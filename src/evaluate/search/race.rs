//! Racing layouts on common random numbers, within a budget of simulations or of time.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use super::heats::{Heat, run_heats};
use super::proposals::Proposal;
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::metrics::{LOST_HOURS, SERVED, ratio};
use crate::evaluate::money::DAYS_A_YEAR;
use crate::evaluate::score::Score;
use crate::evaluate::scorer::{SEARCH, Scorer};
use crate::evaluate::statistics::Estimate;
use crate::sim::Tally;
use crate::study::Layout;

/// A lost hour weighs as much as the trips that a taxi serves in this many average hours. Lost
/// hours are the less noisy signal, and they fall at the busy times.
const LOST_HOUR_WEIGHT: f64 = 3.0;
/// A challenger that the replay does not favour has to lead by this many 95% intervals. One that
/// it favours need only lead: a wrong step costs little, and the final check is strict.
const MARGIN: f64 = 1.0;
/// The layouts that enter a round.
pub(in crate::evaluate) const FIELD: usize = 7;
/// A challenger that leads on trips served by this many intervals wins, whatever hours it loses.
const SURE_MARGIN: f64 = 2.0;
/// The estimates of run time are padded by this factor.
const CAUTION: f64 = 1.15;
/// The search ends after this many rounds in a row without a gain.
const PATIENCE: u32 = 25;

/// What one run of a layout is worth.
type Worth = Arc<dyn Fn(&Score, &Tally) -> f64 + Send + Sync>;

pub(in crate::evaluate) struct Race {
    /// Without one, trips served come first, and then lost hours.
    aim: Option<Worth>,
    scorer: Scorer,
    control: Control,
    most_simulations: Option<u32>,
    deadline: Option<Instant>,
    /// The runs of the final check, for which time is kept back.
    final_runs: usize,
    pub simulations: u32,
    /// The rounds that were run to their end.
    pub rounds: u32,
    seconds_simulating: f64,
    next_replication: u64,
    /// The replications of a round's last heat.
    depth: u64,
    is_over: bool,
    pub was_timed: bool,
}

impl Race {
    pub fn new(
        scorer: Scorer,
        most_simulations: Option<u32>,
        deadline: Option<Instant>,
        control: &Control,
    ) -> Self {
        Self {
            aim: None,
            scorer,
            control: control.clone(),
            most_simulations,
            deadline,
            final_runs: 0,
            simulations: 0,
            rounds: 0,
            seconds_simulating: 0.0,
            next_replication: SEARCH,
            depth: 0,
            is_over: false,
            was_timed: false,
        }
    }

    pub fn for_the_sake_of(self, aim: Worth) -> Self {
        Self {
            aim: Some(aim),
            ..self
        }
    }

    fn worth(&self, like: &Score) -> impl Fn(&Score, &Tally) -> f64 + use<> {
        let worth = self
            .aim
            .clone()
            .unwrap_or_else(|| Arc::new(worth_like(like)));
        move |score, tally| worth(score, tally)
    }

    /// Races what `propose` makes of the best so far, until the budget ends or nothing gains.
    /// `propose` is also given a test of whether it has to hurry.
    pub fn pursue(
        &mut self,
        mut best: Score,
        mut propose: impl FnMut(&Score, &(dyn Fn() -> bool + Sync)) -> Vec<Proposal>,
    ) -> Result<Score> {
        let mut idle_rounds = 0;
        while idle_rounds < PATIENCE && self.can_go_on() {
            let field = propose(&best, &|| self.is_late());
            let Some(next) = self.round(&best, &field)? else {
                break;
            };
            idle_rounds = if next.layout == best.layout {
                idle_rounds + 1
            } else {
                0
            };
            best = next;
        }
        Ok(best)
    }

    /// Runs the starts, whatever the budget, and returns the best with its position.
    pub fn open(&mut self, starts: &[&Layout]) -> Result<(usize, Score)> {
        let control = self.control.within("scoring the start").unstopped();
        let first = self.next_replication;
        let settled = self.scorer.score(starts, first..first + 2, &control)?;
        // Every layout of the search gets the warm-up that the slowest start needs.
        let slowest = settled
            .iter()
            .max_by_key(|score| score.setup.warmup)
            .expect("there is a start");
        self.scorer = self.scorer.like(slowest);
        let mut scores = self.simulate(starts, 0..2, &control)?;
        // The more runs there are to spend, the finer the differences that a round can tell.
        let affordable = self
            .most_simulations
            .map_or_else(|| self.runs_in_time(), |most| most as usize);
        self.depth = match affordable {
            0..100 => 4,
            100..500 => 6,
            500..2500 => 12,
            _ => 24,
        };
        if self.affords(starts.len() * (self.depth as usize - 2)) {
            let more = self.simulate(starts, 2..self.depth, &control)?;
            scores
                .iter_mut()
                .zip(more)
                .for_each(|(score, more)| score.runs.extend(more.runs));
        }
        self.next_replication += self.depth;
        let worth = self.worth(&scores[0]);
        let first = (0..scores.len())
            .rev()
            .max_by(|&a, &b| mean(&scores[a], &worth).total_cmp(&mean(&scores[b], &worth)))
            .unwrap_or(0);
        Ok((first, scores.swap_remove(first)))
    }

    /// The replications that a final check deserves: where runs are cheap, smaller gains are worth telling.
    pub fn fair_check(&self) -> u32 {
        self.depth as u32 * 4
    }

    /// Keeps time back for the final check, but leaves the search at least half.
    pub fn keep_time_for(&mut self, runs: usize) {
        self.final_runs = runs.min(self.runs_in_time() / 2);
    }

    /// Whether only the time for the final check is left.
    fn is_late(&self) -> bool {
        self.control.is_stopped() || self.runs_in_time() < self.final_runs
    }

    /// How many more runs the time limit allows.
    pub fn runs_in_time(&self) -> usize {
        let Some(deadline) = self.deadline else {
            return usize::MAX;
        };
        let each = self.seconds_simulating / f64::from(self.simulations) * CAUTION;
        (deadline
            .saturating_duration_since(Instant::now())
            .as_secs_f64()
            / each) as usize
    }

    fn affords(&mut self, runs: usize) -> bool {
        let in_count = self
            .most_simulations
            .is_none_or(|most| self.simulations as usize + runs <= most as usize);
        let in_time = !self.control.is_stopped() && runs + self.final_runs <= self.runs_in_time();
        self.was_timed |= in_count && !in_time;
        self.is_over |= !(in_count && in_time);
        !self.is_over
    }

    /// The replications that the field has run after each heat, and how many go on from it.
    fn heats(&self) -> [Heat; 3] {
        [
            (self.depth.div_ceil(6), 4),
            (self.depth / 2, 3),
            (self.depth, 3),
        ]
    }

    /// Whether a whole round more fits the budget.
    fn can_go_on(&mut self) -> bool {
        let (mut runs, mut before, mut field) = (self.depth as usize, 0, FIELD);
        for (replications, survivors) in self.heats() {
            runs += field * (replications - before) as usize;
            (before, field) = (replications, survivors);
        }
        self.affords(runs)
    }

    /// Thins the field in heats on new replications, so that no layout lives on old luck. Returns
    /// the best layout after that, with its runs, or `None` if the search has to end.
    fn round(&mut self, best: &Score, field: &[Proposal]) -> Result<Option<Score>> {
        let (served, lost) = (best.mean(&SERVED), best.mean(&LOST_HOURS));
        let control = self.control.within(format!(
            "refining, {} runs so far: {served:.0} trips served, {lost:.1} hours lost",
            self.simulations
        ));
        let outcome = self.challenge(best, field, &control);
        self.next_replication += self.depth;
        // Ctrl-C ends the search, and keeps what it had found.
        self.was_timed |= self.control.is_stopped();
        if self.control.is_stopped() {
            Ok(None)
        } else {
            outcome
        }
    }

    fn challenge(
        &mut self,
        best: &Score,
        field: &[Proposal],
        control: &Control,
    ) -> Result<Option<Score>> {
        let worth = self.worth(best);
        // The replay sees gains that a heat cannot, so its favourite always goes on. So does
        // whoever serves most, because trips served come first in a verdict.
        let seeds = |runners: &[(usize, Score)]| {
            let serves_most = runners
                .iter()
                .rev()
                .max_by(|(_, a), (_, b)| a.mean(&SERVED).total_cmp(&b.mean(&SERVED)));
            let favourite = field.first().filter(|first| first.promise > 0).map(|_| 0);
            serves_most
                .map(|runner| runner.0)
                .into_iter()
                .chain(favourite)
                .collect()
        };
        let (layouts, heats): (Vec<&Layout>, _) = (
            field.iter().map(|proposal| &proposal.layout).collect(),
            self.heats(),
        );
        let simulate = |layouts: &[&Layout], replications: Range<u64>| {
            let affords = self.affords(layouts.len() * replications.clone().count());
            affords
                .then(|| self.simulate(layouts, replications, control))
                .transpose()
        };
        let Some(mut runners) = run_heats(
            &layouts,
            &heats,
            |score| mean(score, &worth),
            seeds,
            simulate,
        )?
        else {
            return Ok(None);
        };
        self.rounds += 1;
        let holder = self
            .simulate(&[&best.layout], 0..self.depth, control)?
            .remove(0);
        runners.sort_by_key(|runner| runner.0);
        let winner = runners.into_iter().find(|(position, challenger)| {
            let margin = if field[*position].promise > 0 {
                0.0
            } else {
                MARGIN
            };
            let lead = Estimate::of(
                challenger
                    .runs
                    .iter()
                    .zip(&holder.runs)
                    .map(|(new, old)| worth(challenger, new) - worth(&holder, old)),
            );
            let served = challenger.minus(&holder, &SERVED);
            let exceeds =
                |lead: Estimate, margin: f64| lead.mean > margin * lead.ci95.unwrap_or(0.0);
            if self.aim.is_some() {
                return exceeds(lead, margin);
            }
            exceeds(served, SURE_MARGIN) || (exceeds(lead, margin) && !served.is_negative())
        });
        Ok(Some(winner.map_or(holder, |(_, challenger)| challenger)))
    }

    /// `replications` count from the start of this round's.
    fn simulate(
        &mut self,
        layouts: &[&Layout],
        replications: Range<u64>,
        control: &Control,
    ) -> Result<Vec<Score>> {
        let (began, first) = (Instant::now(), self.next_replication);
        self.simulations += (layouts.len() * replications.clone().count()) as u32;
        let scores = self.scorer.run(
            layouts,
            first + replications.start..first + replications.end,
            control,
        );
        self.seconds_simulating += began.elapsed().as_secs_f64();
        scores
    }
}

/// What a run is worth, in trips. Lost hours are priced by how busy the fleet of `like` is, and
/// the cost of building by the hours that it would buy.
fn worth_like(like: &Score) -> impl Fn(&Score, &Tally) -> f64 + use<> {
    let taxi_hours = f64::from(like.setup.taxis) * like.setup.measured_hours();
    let trips_an_hour =
        LOST_HOUR_WEIGHT * ratio(like.mean_of(|tally| tally.served() as f64), taxi_hours);
    let hours_for_money = ratio(
        like.prices.annuity * like.setup.measured_days() / DAYS_A_YEAR,
        like.prices.hour,
    );
    move |score, tally| {
        tally.served() as f64 - trips_an_hour * (tally.lost_hours() + score.cost * hours_for_money)
    }
}

fn mean(score: &Score, worth: &impl Fn(&Score, &Tally) -> f64) -> f64 {
    score.mean_of(|tally| worth(score, tally))
}
