//! Energetic reasoning: a quick proof that some jobs cannot share a station.

use super::Job;
use super::gaps::Span;
use crate::study::Seconds;

/// With more pinned tasks than this, their ends are not tried as the ends of an interval.
/// Fewer intervals can only miss a rejection, never make a wrong one.
const PINNED_POINTS: usize = 16;

/// Whether some interval must hold more charging than the terminals can give in it. The last job
/// is the new one: the others already fit, so only intervals that meet its window are tried.
pub(super) fn rejects(jobs: &[Job], pinned: &[Span], terminals: u32) -> bool {
    let Some(new) = jobs.last() else { return false };
    let fixed = pinned.iter().map(|span| Job {
        release: span.from,
        due: span.to,
        length: span.length(),
    });
    let all: Vec<Job> = jobs.iter().copied().chain(fixed).collect();
    let marked = if pinned.len() <= PINNED_POINTS {
        &all[..]
    } else {
        jobs
    };
    let mut points: Vec<Seconds> = marked
        .iter()
        .flat_map(|job| {
            [
                job.release,
                job.due,
                job.release + job.length,
                job.due - job.length,
            ]
        })
        .collect();
    points.sort_unstable();
    points.dedup();
    points
        .iter()
        .enumerate()
        .take_while(|&(_, &from)| from < new.due)
        .any(|(index, &from)| {
            points[index + 1..]
                .iter()
                .filter(|&&to| to > new.release)
                .any(|&to| {
                    let needed: i64 = all
                        .iter()
                        .map(|job| i64::from(least_inside(job, from, to).0))
                        .sum();
                    needed > i64::from(terminals) * i64::from((to - from).0)
                })
        })
}

/// How much of the job lies in the interval wherever in its window it is put.
fn least_inside(job: &Job, from: Seconds, to: Seconds) -> Seconds {
    job.length
        .min(to - from)
        .min(job.release + job.length - from)
        .min(to - job.due + job.length)
        .max(Seconds::ZERO)
}
