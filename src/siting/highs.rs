//! The one wrapper round HiGHS.
//!
//! HiGHS looks at its clock and its interrupt flag only between steps that can take many seconds.
//! So it runs on a thread of its own and posts what it finds, and its caller may walk away.

use std::ffi::{CString, c_char, c_int, c_void};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use highs::{HighsModelStatus, HighsSolutionStatus};
use highs_sys as ffi;

use super::clock::Clock;
use super::formulation::Formulation;
use super::gap::ROUNDING;
use crate::error::{Error, Result};

const WANTS_SOLUTION: c_int = ffi::kHighsCallbackCallbackMipUserSolution;
const POLL: Duration = Duration::from_millis(1);
/// How far HiGHS may stray from a constraint or a whole number.
const FEASIBILITY: f64 = 1e-7;
/// How far HiGHS's feasibility tolerance can move an objective, relative to its size.
const TOLERANCE: f64 = 1e-5;

/// The iterations of a model whose gap is still wide, over its usual ones.
const OVERTIME: f64 = 3.0;

/// What HiGHS has found so far.
#[derive(Debug, Clone, Default)]
pub(super) struct Findings {
    /// The sites' variables in its best solution.
    pub sites: Option<Vec<u32>>,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    /// Its simplex iterations, which measure its work without a clock.
    pub iterations: u64,
    /// It reached the gap.
    pub is_complete: bool,
    pub failure: Option<Error>,
}

impl Findings {
    fn advance(&mut self, news: &ffi::HighsCallbackDataOut, start: &Start) {
        if !self.is_complete {
            self.iterations = self
                .iterations
                .max(news.mip_total_lp_iterations.max(0) as u64);
            self.bound = Some(news.mip_dual_bound).filter(|bound| bound.is_finite());
            self.is_complete = (news.mip_dual_bound - start.objective).abs() < start.slack;
        }
    }

    /// Whether HiGHS proved that nothing beats a layout whose exact objective is `objective`.
    pub fn proves(&self, objective: f64) -> bool {
        self.objective.zip(self.bound).is_some_and(|(own, bound)| {
            self.is_complete
                && (own - bound).abs() <= ROUNDING * own.abs() + FEASIBILITY
                && (own - objective).abs() <= TOLERANCE * own.abs().max(1e-3)
        })
    }
}

struct Start {
    values: Vec<f64>,
    objective: f64,
    /// A bound this near to the objective reaches the gap, even if presolve lost the start.
    slack: f64,
    most_iterations: u64,
    wide_gap: f64,
}

struct Shared {
    sites: usize,
    /// Offered through a callback. A start set on the model is mapped through presolve unchecked
    /// by HiGHS 1.16.0, which can then call a wrong objective optimal.
    start: OnceLock<Start>,
    has_offered: AtomicBool,
    findings: Mutex<Findings>,
    is_abandoned: AtomicBool,
}

impl Shared {
    fn findings(&self) -> MutexGuard<'_, Findings> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A solve under way. Dropping it tells HiGHS to stop.
pub(super) struct Job {
    shared: Arc<Shared>,
    thread: JoinHandle<()>,
}

impl Job {
    /// Builds and solves a model whose first `sites` variables are the layout.
    pub fn start(
        sites: usize,
        gap: f64,
        clock: &Clock,
        build: impl FnOnce() -> Formulation + Send + 'static,
    ) -> Self {
        let shared = Arc::new(Shared {
            sites,
            start: OnceLock::new(),
            has_offered: AtomicBool::new(false),
            findings: Mutex::default(),
            is_abandoned: AtomicBool::new(false),
        });
        let (own, clock) = (Arc::clone(&shared), clock.clone());
        let thread = std::thread::spawn(move || {
            if !clock.is_up() {
                let solve = AssertUnwindSafe(|| run(build(), gap, &clock, &own).err());
                let failure = catch_unwind(solve)
                    .unwrap_or_else(|_| Some(Error::other("the solver failed within")));
                own.findings().failure = failure;
            }
        });
        Self { shared, thread }
    }

    pub fn findings(&self) -> Findings {
        self.shared.findings().clone()
    }

    pub fn has_ended(&self) -> bool {
        self.thread.is_finished()
    }

    /// Waits until HiGHS ends, the clock does, or `is_enough` says so.
    pub fn wait(&self, clock: &Clock, mut is_enough: impl FnMut(&Findings) -> bool) -> Findings {
        while !self.has_ended() && !clock.is_up() && !is_enough(&self.findings()) {
            std::thread::sleep(POLL);
        }
        self.findings()
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.shared.is_abandoned.store(true, Ordering::Relaxed);
        let patience = Instant::now() + 50 * POLL;
        while !self.has_ended() && Instant::now() < patience {
            std::thread::sleep(POLL);
        }
    }
}

fn run(mut formulation: Formulation, gap: f64, clock: &Clock, shared: &Shared) -> Result<()> {
    let failed = |status| Error::other(format!("HiGHS failed: {status:?}"));
    let (values, objective) = (
        std::mem::take(&mut formulation.start),
        formulation.start_objective,
    );
    let (most_iterations, wide_gap) = (
        formulation.most_iterations.unwrap_or(u64::MAX),
        formulation.wide_gap,
    );
    let mut model = formulation.into_highs()?;
    model.set_option("threads", 1);
    // A little under the gap asked for, so that rounding cannot leave the result just outside it.
    let gap = gap * 0.99;
    model.set_option("mip_rel_gap", gap);
    model.set_option("mip_abs_gap", 0.0);
    model.set_option("mip_feasibility_tolerance", FEASIBILITY);
    model.set_option("time_limit", clock.left().as_secs_f64());
    shared.start.get_or_init(|| Start {
        values,
        objective,
        slack: gap * objective.abs(),
        wide_gap,
        most_iterations,
    });
    // SAFETY: the pointer is a live HiGHS instance, and `shared` outlives the solve below, which
    // is the only time that HiGHS calls back.
    unsafe {
        let data = std::ptr::from_ref(shared).cast_mut().cast();
        ffi::Highs_setCallback(model.as_mut_ptr(), Some(listen), data);
        for kind in [
            ffi::kHighsCallbackMipInterrupt,
            ffi::kHighsCallbackMipImprovingSolution,
            WANTS_SOLUTION,
        ] {
            ffi::Highs_startCallback(model.as_mut_ptr(), kind);
        }
    }
    let solved = model.try_solve().map_err(failed)?;
    let mut findings = shared.findings();
    if findings.is_complete {
        return Ok(());
    }
    if solved.primal_solution_status() == HighsSolutionStatus::Feasible {
        findings.sites = Some(whole(&solved.get_solution().columns()[..shared.sites]));
        findings.objective = Some(solved.objective_value());
    }
    match solved.status() {
        HighsModelStatus::Optimal => {
            findings.bound = solved.double_info_value(c"mip_dual_bound").ok();
            findings.is_complete = true;
        }
        _ if findings.iterations > most_iterations
            || clock.left() < 100 * POLL
            || shared.is_abandoned.load(Ordering::Relaxed) => {}
        status => return Err(Error::other(format!("HiGHS stopped early: {status:?}"))),
    }
    Ok(())
}

/// HiGHS returns whole numbers such as 0.9999999.
fn whole(values: &[f64]) -> Vec<u32> {
    values.iter().map(|value| value.round() as u32).collect()
}

unsafe extern "C" fn listen(
    kind: c_int,
    _message: *const c_char,
    news: *const ffi::HighsCallbackDataOut,
    reply: *mut ffi::HighsCallbackDataIn,
    data: *mut c_void,
) {
    // SAFETY: `data` is the `Shared` that `run` registered. HiGHS's C interface always passes news.
    let (shared, news) = unsafe { (&*data.cast::<Shared>(), &*news) };
    let (mut findings, Some(start)) = (shared.findings(), shared.start.get()) else {
        return;
    };
    match kind {
        ffi::kHighsCallbackMipInterrupt => {
            findings.advance(news, start);
            let share = if news.mip_gap > start.wide_gap {
                OVERTIME
            } else {
                1.0
            };
            let must_stop = findings.is_complete
                || findings.iterations as f64 > share * start.most_iterations as f64
                || shared.is_abandoned.load(Ordering::Relaxed);
            // SAFETY: the C interface always passes a reply to write to.
            unsafe { (*reply).user_interrupt = must_stop.into() };
        }
        WANTS_SOLUTION if !shared.has_offered.swap(true, Ordering::Relaxed) => {
            let (count, values) = (start.values.len() as c_int, start.values.as_ptr());
            // SAFETY: `reply` is HiGHS's own, and the start has a value for each variable.
            unsafe {
                let status = ffi::Highs_setCallbackSolution(reply, count, values);
                (*reply).user_has_solution = (status == ffi::kHighsStatusOk).into();
            }
        }
        ffi::kHighsCallbackMipImprovingSolution
            if !findings.is_complete && news.mip_solution_size as usize >= shared.sites =>
        {
            // SAFETY: the solution has at least that many values, as just checked.
            let values = unsafe { std::slice::from_raw_parts(news.mip_solution, shared.sites) };
            findings.sites = Some(whole(values));
            findings.objective = Some(news.objective_function_value);
        }
        _ => {}
    }
}

/// Writes a model with its names, as LP or MPS according to the file's ending.
pub(super) fn write(mut formulation: Formulation, path: &Path) -> Result<()> {
    let unwritable = || Error::other("HiGHS could not write the model").in_file(path);
    let text = |bytes: &[u8]| CString::new(bytes).map_err(|_| unwritable());
    let names = formulation.names.take().ok_or_else(unwritable)?;
    let mut model = formulation.into_highs()?;
    let highs = model.as_mut_ptr();
    // SAFETY: `highs` is live until `model` is dropped, and HiGHS copies each string.
    let status = unsafe {
        for (column, name) in (0..).zip(&names.columns) {
            ffi::Highs_passColName(highs, column, text(name.as_bytes())?.as_ptr());
        }
        for (row, name) in (0..).zip(&names.rows) {
            ffi::Highs_passRowName(highs, row, text(name.as_bytes())?.as_ptr());
        }
        ffi::Highs_writeModel(highs, text(path.as_os_str().as_encoded_bytes())?.as_ptr())
    };
    if status == ffi::kHighsStatusError || !is_whole(path).unwrap_or(false) {
        return Err(unwritable().remedy("check the folder's permissions and free space"));
    }
    Ok(())
}

/// HiGHS checks none of its writes, but both formats have a last word.
fn is_whole(path: &Path) -> std::io::Result<bool> {
    let (mut file, mut tail) = (File::open(path)?, Vec::new());
    file.seek(SeekFrom::End(-12))?;
    file.read_to_end(&mut tail)?;
    Ok([&b"\nend"[..], b"\nENDATA"]
        .iter()
        .any(|word| tail.trim_ascii_end().ends_with(word)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::siting::{Model, Options};

    #[test]
    fn a_panic_on_the_solvers_thread_is_a_failure() {
        let clock = Clock::start(Model::PMedian, &Options::new(1));
        let job = Job::start(1, 0.0, &clock, || panic!("on purpose"));
        assert!(job.wait(&clock, |_| false).failure.is_some());
    }
}
