//! What every command does first and last: settings, progress, Ctrl-C, warnings and printing.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::ArgMatches;
use indicatif::{ProgressBar, ProgressStyle};

use super::flags;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::input;
use crate::output::files::Outputs;
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::Layout;

/// The files that one command or another writes to `--out` and that describe a layout or its figures.
const RESULT_FILES: [&str; 10] = [
    "report.html",
    "layout.csv",
    "layout.geojson",
    "p-median.csv",
    "demand.csv",
    "refined.csv",
    "metrics.csv",
    "station-figures.csv",
    "results.json",
    "sweep.csv",
];

pub(super) struct Context {
    pub scenario: Scenario,
    pub control: Control,
    pub out: Option<PathBuf>,
    /// The `--layout` files, for commands that have the flag.
    pub layouts: Vec<PathBuf>,
    pub started: Instant,
    json: bool,
    quiet: bool,
    progress: ProgressBar,
}

impl Context {
    pub fn new(matches: &ArgMatches) -> Result<Self> {
        Self::with_lists(matches, &[])
    }

    /// `lists` is as for [`flags::apply`].
    pub fn with_lists(matches: &ArgMatches, lists: &[(&str, &str)]) -> Result<Self> {
        let started = Instant::now();
        let mut scenario = match matches.get_one::<PathBuf>("scenario") {
            Some(path) => Scenario::from_file(path)?,
            None if matches.get_flag("demo") => Scenario::demo()?,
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
            out: matches.get_one("out").cloned(),
            layouts: matches
                .try_get_many("layout")
                .ok()
                .flatten()
                .into_iter()
                .flatten()
                .cloned()
                .collect(),
            started,
            json: matches.get_flag("json"),
            quiet,
            progress,
        })
    }

    /// Reads the study and the layouts, and shows the warnings. From then on the first Ctrl-C
    /// asks the work to stop with what it has, and the second ends the program.
    pub fn load(&self) -> Result<(Region, Vec<Layout>)> {
        let (region, layouts) = input::load(&self.scenario, &self.layouts, &self.control)?;
        self.warn(&region.warnings);
        let control = self.control.clone();
        // Without the handler Ctrl-C simply ends the program, which loses no earlier output.
        let _ = ctrlc::set_handler(move || {
            if control.is_stopped() {
                std::process::exit(1);
            }
            control.stop();
        });
        Ok((region, layouts))
    }

    /// An empty set of outputs that knows this run's inputs.
    pub fn outputs(&self) -> Outputs {
        Outputs::protecting(
            input::files(&self.scenario)
                .into_iter()
                .chain(self.layouts.clone()),
        )
    }

    /// The `--layout` files' names, without their folders and endings. A plain layout.csv is "own".
    pub fn layout_names(&self) -> impl Iterator<Item = String> {
        let stems = self
            .layouts
            .iter()
            .map(|path| path.file_stem().unwrap_or_default().to_string_lossy());
        stems.map(|stem| {
            if stem == "layout" {
                "own".to_owned()
            } else {
                stem.into_owned()
            }
        })
    }

    /// Stages a result's JSON and the settings that made it.
    pub fn stage_record(
        &self,
        outputs: &mut Outputs,
        folder: &Path,
        json: &serde_json::Value,
    ) -> Result<()> {
        outputs.add(&folder.join("results.json"), format!("{json:#}\n"))?;
        outputs.add(&folder.join("settings.toml"), self.scenario.to_toml())
    }

    /// Commits the outputs, and warns of an earlier run's results that could be taken for this one's.
    pub fn commit(&self, outputs: Outputs) -> Result<()> {
        if let Some(folder) = &self.out {
            let stale: Vec<&str> = RESULT_FILES
                .into_iter()
                .filter(|name| outputs.leaves(&folder.join(name)))
                .collect();
            if !stale.is_empty() {
                self.warn(&[format!(
                    "{} also holds results of an earlier run, which this one does not replace: {}",
                    folder.display(),
                    stale.join(", ")
                )]);
            }
        }
        outputs.commit()
    }

    pub fn warn(&self, warnings: &[String]) {
        warnings
            .iter()
            .for_each(|warning| self.note(&format!("warning: {warning}")));
    }

    /// A line on standard error, unless the user asked for quiet.
    pub fn note(&self, line: &str) {
        if !self.quiet {
            let _ = self
                .progress
                .suspend(|| writeln!(std::io::stderr(), "{line}"));
        }
    }

    /// Prints the result in the form that was asked for.
    pub fn print(&self, text: &str, json: &serde_json::Value) -> Result<()> {
        self.progress.finish_and_clear();
        print(&if self.json {
            format!("{json:#}\n")
        } else {
            text.to_owned()
        })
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
