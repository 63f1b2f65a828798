//! What every command does first and last: settings, progress, Ctrl-C, warnings and printing.

use std::io::Write;
use std::time::{Duration, Instant};

use clap::ArgMatches;
use indicatif::{ProgressBar, ProgressStyle};

use super::{flags, signals};
use crate::api::{Answer, Files, Study};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::scenario::Scenario;

pub(super) struct Context {
    pub scenario: Scenario,
    pub files: Files,
    pub control: Control,
    started: Instant,
    json: bool,
    verbose: bool,
    progress: ProgressBar,
}

impl Context {
    pub fn new(matches: &ArgMatches) -> Result<Self> {
        Self::with_lists(matches, &[])
    }

    /// The demo's results are kept even without `--out`.
    pub fn with_demo_folder(matches: &ArgMatches) -> Result<Self> {
        let mut context = Self::new(matches)?;
        if matches.contains_id("demo") && !matches.contains_id("out") {
            context.files = context.files.clone().out("chargesite-demo");
        }
        Ok(context)
    }

    /// For a command that examines a layout and builds nothing.
    pub fn for_layout(matches: &ArgMatches) -> Result<Self> {
        let mut context = Self::new(matches)?;
        context.scenario.takes_layout_power = true;
        Ok(context)
    }

    /// `lists` is as for [`flags::apply`].
    pub fn with_lists(matches: &ArgMatches, lists: &[(&str, &str)]) -> Result<Self> {
        let started = Instant::now();
        let mut scenario = match flags::scenario_file(matches) {
            Some(path) => Scenario::from_file(path)?,
            None if let Some(&demo) = matches.get_one("demo") => Scenario::of_demo(demo)?,
            None => Scenario::new(),
        };
        flags::apply(matches, &mut scenario, lists)?;
        if let Some(&threads) = matches.get_one::<u16>("threads") {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
            pool.build_global().map_err(|cause| {
                Error::other(format!("cannot start {threads} threads: {cause}"))
            })?;
        }
        let quiet = matches.get_flag("quiet");
        let progress = if quiet {
            ProgressBar::hidden()
        } else {
            ProgressBar::new_spinner()
        };
        let mut control = Control::new();
        if !quiet {
            let bar = progress.clone();
            control = control
                .on_notice(move |line| _ = bar.suspend(|| writeln!(std::io::stderr(), "{line}")));
        }
        if !progress.is_hidden() {
            progress.set_style(
                ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}")
                    .expect("the template is valid"),
            );
            progress.enable_steady_tick(Duration::from_millis(200));
            let bar = progress.clone();
            control = control.on_progress(move |line| bar.set_message(line.to_owned()));
        }
        Ok(Self {
            scenario,
            control,
            files: flags::files(matches),
            started,
            json: matches.get_flag("json"),
            verbose: matches.get_flag("verbose"),
            progress,
        })
    }

    /// Reads the study and the layouts, and shows the warnings. From then on the first Ctrl-C
    /// asks the work to stop with what it has, and the second ends the program.
    pub fn load(&self) -> Result<Study> {
        let mut study = Study::load_with(self.scenario.clone(), self.files.clone(), &self.control)?;
        study.began = Some(self.started);
        self.warn(study.warnings());
        signals::stop_on_ctrl_c(self.control.clone());
        Ok(study)
    }

    fn warn(&self, warnings: &[String]) {
        for warning in warnings {
            self.control.notice(&format!("warning: {warning}"));
        }
    }

    /// Prints the answer, even if the run then failed to save its files.
    pub fn finish(&self, outcome: Result<Answer>) -> Result<()> {
        let error = match outcome {
            Ok(answer) => return self.print(&answer),
            Err(error) => error,
        };
        match error.salvaged().map(|answer| self.print(answer)) {
            Some(Ok(())) => Err(error.also("The answer is printed, but its files are not saved")),
            _ => Err(error),
        }
    }

    /// Prints the answer in the form that was asked for, after any warnings that it does not show itself.
    fn print(&self, answer: &Answer) -> Result<()> {
        let text = if self.json {
            answer.to_json() + "\n"
        } else if self.verbose {
            format!("{answer:#}")
        } else {
            answer.to_string()
        };
        let unshown = answer
            .warnings()
            .iter()
            .filter(|warning| self.json || !text.contains(*warning));
        self.warn(&Vec::from_iter(unshown.cloned()));
        self.progress.finish_and_clear();
        print(&text)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        self.progress.finish_and_clear();
    }
}

/// Writes to standard output. A reader that has left, as `head` does, is no error.
pub(super) fn print(text: &str) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    match stdout
        .write_all(text.as_bytes())
        .and_then(|()| stdout.flush())
    {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::other(format!("cannot print the result: {cause}")))
        }
        _ => Ok(()),
    }
}
