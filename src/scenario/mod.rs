//! Every setting of a study, from a TOML file, flags or a program.

pub(crate) mod demo;
mod derived;
mod drivers;
mod file;
mod fingerprint;
mod fleet;
mod inputs;
mod money;
mod report;
mod search;
pub(crate) mod section;
mod siting;
mod time_zone;
mod travel;
mod year;

pub(crate) use time_zone::TimeZone;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

pub(crate) use drivers::*;
pub(crate) use fleet::*;
pub(crate) use inputs::*;
pub(crate) use money::*;
pub(crate) use report::*;
pub(crate) use search::*;
use section::{Kind, Section, Setting};
pub(crate) use siting::SitingSettings;
pub use siting::{Method, Model};
pub(crate) use travel::*;
pub(crate) use year::*;

use crate::error::{Error, Result, nearest_name};

/// The files and settings of a study. Whatever is not set has its documented default.
#[derive(Debug, Clone, Default)]
pub struct Scenario {
    pub(crate) inputs: InputSettings,
    pub(crate) travel: TravelSettings,
    pub(crate) siting: SitingSettings,
    pub(crate) fleet: FleetSettings,
    pub(crate) drivers: DriverSettings,
    pub(crate) year: YearSettings,
    pub(crate) money: MoneySettings,
    pub(crate) requests: RequestSettings,
    pub(crate) dispatch: DispatchSettings,
    pub(crate) simulation: RunSettings,
    pub(crate) plan: PlanSettings,
    pub(crate) refine: RefineSettings,
    pub(crate) sweep: SweepSettings,
    pub(crate) report: ReportSettings,
    /// Columns named outright: (input, role) to the file's own header, such as
    /// ("zones", "weight") to "nb_pop". The loaders check the inputs and roles.
    pub(crate) columns: BTreeMap<(String, String), String>,
    /// The scenario file that this came from.
    pub(crate) file: Option<PathBuf>,
    /// Whether a layout file may supply the standard kind's power where no setting does. That suits
    /// a command that only examines the layout. One that builds must not follow it.
    pub(crate) takes_layout_power: bool,
    given: BTreeSet<&'static str>,
    /// The settings that follow from a file, with that file in words.
    derived: BTreeMap<&'static str, &'static str>,
    /// The demo that this builds on, and the folder that holds its files while they are in use.
    demo: Option<(demo::Demo, std::sync::Arc<tempfile::TempDir>)>,
}

impl Scenario {
    /// A scenario with no files and every default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets one setting by its name in a scenario file, such as `set("taxis", 150)`,
    /// `set("sites", "sites.csv")` or `set("columns.zones.weight", "population")`.
    /// Several files of trips are given one to a line.
    pub fn set(&mut self, key: &str, value: impl ToString) -> Result<&mut Self> {
        let text = value.to_string();
        if let Some((input, role)) = key
            .strip_prefix("columns.")
            .and_then(|rest| rest.split_once('.'))
        {
            self.columns
                .insert((input.to_owned(), role.to_owned()), text);
            return Ok(self);
        }
        let (index, setting) = self.find(key)?;
        self.sections_mut()[index]
            .set(setting.key, &text)
            .map_err(|expected| {
                let flag = setting.key.replace('_', "-");
                let percent = text.trim().trim_end_matches('%').parse::<f64>().ok();
                let percent = percent
                    .filter(|own| setting.placeholder == "SHARE" && (2.0..=100.0).contains(own));
                let hint = percent.map(|own| format!(", as {} for {own}%", own / 100.0));
                Error::input(
                    format!("{} cannot be \"{text}\"", setting.key),
                    format!(
                        "set it (--{flag}) to {expected}{}",
                        hint.filter(|_| setting.kind == Kind::Number)
                            .unwrap_or_default()
                    ),
                )
            })?;
        self.given.insert(setting.key);
        Ok(self)
    }

    /// Puts a setting back to its default.
    pub(crate) fn unset(&mut self, key: &str) -> Result<&mut Self> {
        let (index, setting) = self.find(key)?;
        self.sections_mut()[index].reset(setting.key);
        self.given.remove(setting.key);
        Ok(self)
    }

    /// Whether the user chose this setting, rather than leaving it to its default.
    pub(crate) fn is_given(&self, key: &str) -> bool {
        self.given.contains(key)
    }

    /// Every file that the scenario names, itself included.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let named = self.sections().into_iter().flat_map(|section| {
            let files = section
                .settings()
                .iter()
                .filter(|setting| setting.kind == Kind::File);
            files.filter_map(|setting| section.get(setting.key)?.as_str().map(PathBuf::from))
        });
        named
            .chain(self.inputs.trips.0.iter().cloned())
            .chain(self.file.clone())
            .collect()
    }

    pub(crate) fn sections(&self) -> [&dyn Section; 14] {
        [
            &self.inputs,
            &self.travel,
            &self.siting,
            &self.fleet,
            &self.drivers,
            &self.year,
            &self.money,
            &self.requests,
            &self.dispatch,
            &self.simulation,
            &self.plan,
            &self.refine,
            &self.sweep,
            &self.report,
        ]
    }

    fn sections_mut(&mut self) -> [&mut dyn Section; 14] {
        [
            &mut self.inputs,
            &mut self.travel,
            &mut self.siting,
            &mut self.fleet,
            &mut self.drivers,
            &mut self.year,
            &mut self.money,
            &mut self.requests,
            &mut self.dispatch,
            &mut self.simulation,
            &mut self.plan,
            &mut self.refine,
            &mut self.sweep,
            &mut self.report,
        ]
    }

    /// A setting and the position of its section. Keys are unique across sections.
    fn find(&self, key: &str) -> Result<(usize, &'static Setting)> {
        let sections = self.sections().map(|section| section.settings());
        let all = || {
            sections
                .iter()
                .enumerate()
                .flat_map(|(index, list)| list.iter().map(move |s| (index, s)))
        };
        let wanted = key.replace('-', "_");
        all()
            .find(|(_, setting)| setting.key == wanted)
            .ok_or_else(|| {
                let remedy = match nearest_name(&wanted, all().map(|(_, setting)| setting.key)) {
                    Some(name) => format!("did you mean \"{name}\"?"),
                    None => "remove it; `chargesite compare --help` lists the settings".to_owned(),
                };
                Error::input(format!("there is no setting called \"{key}\""), remedy)
            })
    }
}
