//! The charging task manager: one station's tasks, and the search for room for another.
//!
//! A station's terminals are alike, so a schedule need not say which task has which: it is valid
//! whenever no more tasks overlap than there are terminals.

mod energetic;
mod gaps;
mod list_scheduling;
#[cfg(test)]
mod tests;

use itertools::Itertools;

use crate::sim::stations::Outages;
use crate::study::{Daily, Seconds};
use gaps::{Span, gaps, while_open};

/// The most tasks that may move to make room for one. The rest stay where they are.
const MOVABLE: usize = 6;

/// A charge of fixed length that must lie between its release and its due time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Job {
    pub release: Seconds,
    pub due: Seconds,
    pub length: Seconds,
}

/// The place of a task in a taxi's route.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Owner {
    pub taxi: u32,
    /// The booking that the charge comes before, or `None` after the last.
    pub before: Option<u64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Task {
    pub job: Job,
    pub start: Seconds,
    /// `None` once the taxi has set off: the task is under way, and stays put.
    pub owner: Option<Owner>,
    /// The taxi's drive to the station, which it must still have time for if the task moves.
    pub lead: Seconds,
    pub by_bisection: bool,
}

/// A time at which a new task fits.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Slot {
    pub start: Seconds,
    pub length: Seconds,
    /// (position, new start) of each task that has to move.
    moves: Vec<(usize, Seconds)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Schedule {
    pub terminals: u32,
    /// `None` where the station never closes.
    pub hours: Option<Daily>,
    pub outages: Option<Outages>,
    /// In order of start.
    pub tasks: Vec<Task>,
}

impl Task {
    fn span(&self) -> Span {
        Span {
            from: self.start,
            to: self.start + self.job.length,
        }
    }

    /// The job with the window in which it can still move.
    fn movable(&self, arrival: &impl Fn(Seconds) -> Seconds) -> Option<Job> {
        let job = Job {
            release: self.job.release.max(arrival(self.lead)),
            ..self.job
        };
        (self.owner.is_some() && job.release + job.length < job.due).then_some(job)
    }
}

impl Schedule {
    pub fn new(terminals: u32, hours: Option<Daily>) -> Self {
        Self {
            terminals,
            hours,
            outages: None,
            tasks: Vec::new(),
        }
    }

    pub fn find(&self, owner: Owner) -> Option<usize> {
        self.tasks.iter().position(|task| task.owner == Some(owner))
    }

    /// A whole day for each terminal that is broken on it, in order. They run from the day of
    /// `from` until the station has worked for two days past `to`, so that any new task starts within them.
    fn outages(&self, from: Seconds, to: Seconds) -> Vec<Span> {
        let Some(outages) = &self.outages else {
            return Vec::new();
        };
        let (mut spans, mut day, mut working) = (Vec::new(), outages.midnight_before(from), 0);
        while working < 2 {
            let (broken, end) = (outages.count(self.terminals, day), day + Seconds::DAY);
            spans.extend(std::iter::repeat_n(
                Span { from: day, to: end },
                broken as usize,
            ));
            working = if day > to && broken < self.terminals {
                working + 1
            } else {
                0
            };
            day = end;
        }
        spans
    }

    fn gaps_from(&self, from: Seconds) -> impl Iterator<Item = Span> {
        let spans = || self.tasks.iter().map(Task::span);
        let last = self
            .outages
            .map(|_| spans().map(|span| span.to).fold(from, Seconds::max));
        let outages = self.outages(from, last.unwrap_or(from));
        let busy = spans().merge_by(outages, |a, b| a.from <= b.from);
        while_open(gaps(busy, self.terminals, from), self.hours)
    }

    /// No task outlasts the opening hours.
    fn within_hours(&self, length: Seconds) -> Seconds {
        self.hours.map_or(length, |hours| length.min(hours.length))
    }

    /// The earliest slot of at least `shortest` after `release`, stretched up to `longest`.
    pub fn earliest_gap(&self, release: Seconds, shortest: Seconds, longest: Seconds) -> Slot {
        let gap = self
            .gaps_from(release)
            .find(|gap| gap.length() >= self.within_hours(shortest))
            .expect("the last gap has no end");
        Slot {
            start: gap.from,
            length: gap.length().min(longest),
            moves: Vec::new(),
        }
    }

    /// The longest slot, from `shortest` up to the job's length, that moves no other task.
    pub fn longest_gap(&self, job: Job, shortest: Seconds) -> Option<Slot> {
        let mut best: Option<Slot> = None;
        for gap in self
            .gaps_from(job.release)
            .take_while(|gap| gap.from + shortest <= job.due)
        {
            let length = (gap.to.min(job.due) - gap.from).min(job.length);
            if length >= shortest && best.as_ref().is_none_or(|best| length > best.length) {
                best = Some(Slot {
                    start: gap.from,
                    length,
                    moves: Vec::new(),
                });
            }
        }
        best
    }

    /// The longest slot that moving other tasks can make, found by bisecting on whole `step`s
    /// from the job's length down to `shortest`. `arrival` gives the end of a drive that starts now.
    pub fn make_slot(
        &self,
        job: Job,
        shortest: Seconds,
        step: Seconds,
        arrival: impl Fn(Seconds) -> Seconds,
    ) -> Option<Slot> {
        let job = Job {
            length: self.within_hours(job.length),
            ..job
        };
        let movable = self.movable_near(job, &arrival);
        if movable.is_empty() || job.length < shortest {
            return None;
        }
        let mut jobs: Vec<Job> = movable.iter().map(|&(_, job)| job).chain([job]).collect();
        let reach = jobs.iter().fold((job.release, job.due), |(from, to), job| {
            (from.min(job.release), to.max(job.due))
        });
        let stays = |(position, task): &(usize, &Task)| {
            task.span().to > reach.0
                && task.start < reach.1
                && movable.iter().all(|(other, _)| other != position)
        };
        let pinned: Vec<Span> = self
            .tasks
            .iter()
            .enumerate()
            .filter(stays)
            .map(|(_, task)| task.span())
            .merge_by(self.outages(reach.0, reach.1), |a, b| a.from <= b.from)
            .collect();

        let (mut fewest, mut most) = (0, (job.length - shortest).0 / step.0);
        let mut best = None;
        while fewest <= most {
            // The shortest length goes first: at a full station it fails, and ends the search.
            let cut = if best.is_none() {
                most
            } else {
                fewest.midpoint(most)
            };
            let length = job.length - Seconds(cut * step.0);
            jobs[movable.len()].length = length;
            let possible = !energetic::rejects(&jobs, &pinned, self.terminals);
            match possible
                .then(|| list_scheduling::schedule(&jobs, &pinned, self.terminals, self.hours))
                .flatten()
            {
                Some(starts) => {
                    let moves = movable
                        .iter()
                        .map(|&(position, _)| position)
                        .zip(starts.iter().copied());
                    let moves = moves
                        .filter(|&(position, start)| self.tasks[position].start != start)
                        .collect();
                    best = Some(Slot {
                        start: starts[movable.len()],
                        length,
                        moves,
                    });
                    most = cut - 1;
                }
                None => fewest = cut + 1,
            }
        }
        best
    }

    /// The tasks that could move, nearest to the job's window first. Empty if none lies in it.
    fn movable_near(&self, job: Job, arrival: &impl Fn(Seconds) -> Seconds) -> Vec<(usize, Job)> {
        let distance = |task: &Task| (task.start - job.due).max(job.release - task.span().to);
        let mut movable: Vec<(usize, Job)> = self
            .tasks
            .iter()
            .enumerate()
            .filter_map(|(position, task)| Some((position, task.movable(arrival)?)))
            .collect();
        movable.sort_by_key(|&(position, _)| distance(&self.tasks[position]));
        let in_the_way = movable
            .first()
            .is_some_and(|&(position, _)| distance(&self.tasks[position]) < Seconds::ZERO);
        movable.truncate(if in_the_way { MOVABLE } else { 0 });
        movable
    }

    /// Adds a task in `slot`, and tells `moved` of each other taxi whose task had to move.
    pub fn add(
        &mut self,
        slot: &Slot,
        window: (Seconds, Seconds),
        owner: Owner,
        lead: Seconds,
        mut moved: impl FnMut(u32),
    ) {
        for &(position, start) in &slot.moves {
            let task = &mut self.tasks[position];
            task.start = start;
            task.owner.into_iter().for_each(|owner| moved(owner.taxi));
        }
        let job = Job {
            release: window.0,
            due: window.1,
            length: slot.length,
        };
        self.tasks.push(Task {
            job,
            start: slot.start,
            owner: Some(owner),
            lead,
            by_bisection: !slot.moves.is_empty(),
        });
        self.tasks.sort_by_key(|task| task.start);
    }

    /// Fixes a task whose taxi is setting off, and forgets the tasks that are over.
    pub fn begin(&mut self, position: usize, now: Seconds) {
        self.tasks[position].owner = None;
        self.tasks
            .retain(|task| task.owner.is_some() || task.span().to > now);
    }
}
