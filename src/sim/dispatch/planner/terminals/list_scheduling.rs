//! List scheduling: jobs in order of due time, improved by moving one job within the list.

use super::Job;
use super::gaps::{Span, gaps, while_open};
use crate::study::{Daily, Seconds};

/// The most lists that one search may try.
const LISTS: usize = 60;

/// A start for each job, within its window and around the pinned tasks, if the search finds one.
pub(super) fn schedule(
    jobs: &[Job],
    pinned: &[Span],
    terminals: u32,
    hours: Option<Daily>,
) -> Option<Vec<Seconds>> {
    let mut scheduler = ListScheduler {
        jobs,
        pinned,
        terminals,
        hours,
        placed: Vec::new(),
        starts: vec![Seconds::ZERO; jobs.len()],
    };
    let mut list: Vec<usize> = (0..jobs.len()).collect();
    list.sort_by_key(|&job| (jobs[job].due, jobs[job].release));
    let mut least = scheduler.lateness(&list, i64::MAX);

    let moves = (0..jobs.len()).flat_map(|from| (0..jobs.len()).map(move |to| (from, to)));
    // Moving a job back one place is the same as moving its neighbour forward.
    let moves = moves.filter(|&(from, to)| to != from && to + 1 != from);
    let neighbours = jobs.len().saturating_sub(1).pow(2);
    let (mut trial, mut since_better) = (Vec::new(), 0);
    for (from, to) in moves.cycle().take(LISTS) {
        if least == 0 || since_better == neighbours {
            break;
        }
        trial.clone_from(&list);
        let job = trial.remove(from);
        trial.insert(to, job);
        let lateness = scheduler.lateness(&trial, least);
        since_better += 1;
        if lateness < least {
            (least, since_better) = (lateness, 0);
            std::mem::swap(&mut list, &mut trial);
        }
    }
    (least == 0).then_some(scheduler.starts)
}

struct ListScheduler<'a> {
    jobs: &'a [Job],
    pinned: &'a [Span],
    terminals: u32,
    hours: Option<Daily>,
    placed: Vec<Span>,
    starts: Vec<Seconds>,
}

impl ListScheduler<'_> {
    /// Starts each job of the list in turn as early as a terminal allows, and returns the seconds
    /// by which they miss their due times. It gives up once that reaches `enough`.
    fn lateness(&mut self, list: &[usize], enough: i64) -> i64 {
        self.placed.clear();
        self.placed.extend(self.pinned);
        let mut lateness = 0;
        for &index in list {
            let job = self.jobs[index];
            let mut free = while_open(
                gaps(self.placed.iter().copied(), self.terminals, job.release),
                self.hours,
            );
            let from = free
                .find(|gap| gap.length() >= job.length)
                .expect("the last gap has no end")
                .from;
            drop(free);
            lateness += i64::from((from + job.length - job.due).0.max(0));
            if lateness >= enough {
                break;
            }
            self.starts[index] = from;
            self.placed.insert(
                self.placed.partition_point(|span| span.from <= from),
                Span {
                    from,
                    to: from + job.length,
                },
            );
        }
        lateness
    }
}
