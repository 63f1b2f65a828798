//! The flags that commands share. Each scenario setting is a flag of the same name.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};

use crate::api::Files;
use crate::error::{Error, Result};
use crate::scenario::Scenario;
use crate::scenario::demo::Demo;
use crate::scenario::section::{Kind, Section, Setting, Value};

/// The sections that every simulating command shows in its help.
pub(super) const SIMULATING: &[&str] = &[
    "inputs",
    "travel",
    "fleet",
    "drivers",
    "year",
    "money",
    "requests",
    "dispatch",
    "simulation",
];

/// A command that reads a study. It accepts every setting, so that one set of flags serves all
/// commands, and its help shows those of the `shown` sections.
pub(super) fn study_command(
    name: &'static str,
    about: &'static str,
    example: &'static str,
    shown: &[&str],
) -> Command {
    let defaults = Scenario::new();
    let settings = defaults.sections().into_iter().flat_map(|section| {
        section
            .settings()
            .iter()
            .map(move |setting| flag(section, setting).hide(!shown.contains(&section.name())))
    });
    Command::new(name)
        .about(about)
        .after_help(format!("Example:\n  {example}"))
        .args_override_self(true)
        .arg(
            Arg::new("scenario")
                .value_name("SCENARIO")
                .value_parser(value_parser!(PathBuf))
                .help("A scenario file (TOML). Flags override it"),
        )
        .arg(
            demo_flag("Use the built-in synthetic city, with the paper's fleet or a modern one")
                .conflicts_with("scenario"),
        )
        .args(settings)
        .arg(
            Arg::new("column")
                .long("column")
                .value_name("INPUT.ROLE=HEADER")
                .action(ArgAction::Append)
                .help_heading("Inputs")
                .help("Name a column outright, as in zones.weight=population. May be repeated"),
        )
        .next_help_heading("Output")
        .arg(
            path_flag("out", "DIR", "Folder to write the results to")
                .value_hint(ValueHint::DirPath),
        )
        .arg(switch("json", "Print the result as JSON"))
        .arg(switch("verbose", "Also say how the layouts were proven"))
        .arg(switch("quiet", "Show no progress or warnings"))
        .arg(
            Arg::new("threads")
                .long("threads")
                .value_name("N")
                .value_parser(value_parser!(u16).range(1..=1024))
                .help("Threads to use [default: all cores]"),
        )
        .next_help_heading(None)
}

/// Leaves `-h` with the `usual` flags, which are given by their long names. `--help` keeps them all.
pub(super) fn with_usual(command: Command, usual: &str) -> Command {
    command.mut_args(|flag| {
        let is_rare = flag
            .get_long()
            .is_some_and(|long| usual.split(' ').all(|own| own != long));
        flag.hide_short_help(is_rare)
    })
}

/// `--demo` alone is the paper's.
pub(super) fn demo_flag(help: &'static str) -> Arg {
    let names = [Demo::Paper, Demo::Modern].map(Demo::name);
    Arg::new("demo")
        .long("demo")
        .value_name("NAME")
        .num_args(0..=1)
        .default_missing_value(names[0])
        .value_parser(PossibleValuesParser::new(names).try_map(|name| Demo::parse(&name, None)))
        .help(help)
}

/// A flag that takes no value.
fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name)
        .long(name)
        .action(ArgAction::SetTrue)
        .help(help)
}

/// A flag that takes a path.
pub(super) fn path_flag(name: &'static str, placeholder: &'static str, help: &'static str) -> Arg {
    Arg::new(name)
        .long(name)
        .value_name(placeholder)
        .value_parser(value_parser!(PathBuf))
        .help(help)
}

fn flag(section: &dyn Section, setting: &Setting) -> Arg {
    let (first, rest) = section.name().split_at(1);
    let help = match section
        .get(setting.key)
        .filter(|_| setting.kind != Kind::Switch)
    {
        Some(toml::Value::String(default)) => format!("{} [default: {default}]", setting.help),
        Some(toml::Value::Float(default)) => format!("{} [default: {default}]", setting.help),
        Some(default) => format!("{} [default: {default}]", setting.help),
        None => setting.help.to_owned(),
    };
    let flag = Arg::new(setting.key)
        .long(setting.key.replace('_', "-"))
        .value_name(setting.placeholder)
        .help(help)
        .help_heading(format!("{}{rest}", first.to_uppercase()));
    match setting.kind {
        Kind::Switch => flag
            .value_name("BOOL")
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("true"),
        Kind::File => flag.value_hint(ValueHint::FilePath),
        Kind::Files => flag.value_hint(ValueHint::AnyPath).num_args(1..),
        Kind::Choice(names) => flag
            .value_parser(PossibleValuesParser::new(names))
            .ignore_case(true),
        Kind::Whole | Kind::Number | Kind::Plain => flag.allow_negative_numbers(true),
    }
}

/// The scenario file. `--trips` takes every path that follows it, so it may be the last of those.
pub(super) fn scenario_file(matches: &ArgMatches) -> Option<PathBuf> {
    let is_scenario = |path: &PathBuf| {
        path.extension().is_some_and(|ending| ending == "toml")
            || (path
                .metadata()
                .is_ok_and(|file| file.is_file() && file.len() < 1 << 16)
                && Scenario::from_file(path).is_ok())
    };
    let after_trips = || {
        matches
            .get_many::<String>("trips")?
            .skip(1)
            .last()
            .map(PathBuf::from)
            .filter(is_scenario)
    };
    matches
        .get_one::<PathBuf>("scenario")
        .cloned()
        .or_else(after_trips)
}

/// A warning for each flag that names a file and is given more than once, where only the last counts.
pub(super) fn repeats(command: &Command, arguments: &[String]) -> Vec<String> {
    let warning = |flag: &Arg| {
        let name = format!("--{}", flag.get_long()?);
        let is_path = flag.get_value_hint() != ValueHint::Unknown
            && matches!(flag.get_action(), ArgAction::Set);
        let value = |(at, word): (usize, &String)| {
            if *word == name {
                arguments.get(at + 1).cloned()
            } else {
                word.strip_prefix(&name)?
                    .strip_prefix('=')
                    .map(str::to_owned)
            }
        };
        let mut values = Vec::from_iter(
            arguments
                .iter()
                .enumerate()
                .filter(|_| is_path)
                .filter_map(value),
        );
        let last = values.pop()?;
        values.retain(|value| *value != last);
        let hint = if name == "--trips" {
            "; to read them all, put them after one --trips"
        } else {
            ""
        };
        (!values.is_empty()).then(|| {
            format!(
                "{name} is given more than once, and only the last counts, so {} is not used{hint}",
                values.join(", ")
            )
        })
    };
    command.get_arguments().filter_map(warning).collect()
}

/// Lays the flags that were given over `scenario`. Where `lists` pairs a flag with a second
/// setting, a list or a range given to that flag goes to the second, and one value clears it.
pub(super) fn apply(
    matches: &ArgMatches,
    scenario: &mut Scenario,
    lists: &[(&str, &str)],
) -> Result<()> {
    for setting in scenario
        .sections()
        .map(|section| section.settings())
        .into_iter()
        .flatten()
    {
        if let Some(values) = matches.get_many::<String>(setting.key) {
            let scenario_file = scenario_file(matches);
            let values = values.map(String::as_str).filter(|value| {
                setting.kind != Kind::Files || scenario_file.as_deref() != Some(Path::new(value))
            });
            let text = &Vec::from_iter(values).join("\n");
            let is_list = text.contains([',', ':']) || text.contains("..");
            match lists.iter().find(|(key, _)| *key == setting.key) {
                Some((_, list)) if is_list => scenario.set(list, text)?,
                Some((_, list)) => scenario.unset(list)?.set(setting.key, text)?,
                None => scenario.set(setting.key, text)?,
            };
        }
    }
    for naming in matches.get_many::<String>("column").into_iter().flatten() {
        let (role, header) = naming
            .split_once('=')
            .filter(|(role, _)| role.contains('.'))
            .ok_or_else(|| {
                Error::input(
                    format!("--column cannot be \"{naming}\""),
                    "write it as INPUT.ROLE=HEADER, such as zones.weight=population",
                )
            })?;
        scenario.set(&format!("columns.{role}"), header)?;
    }
    Ok(())
}

/// The files that the flags name, for the commands that have those flags.
pub(super) fn files(matches: &ArgMatches) -> Files {
    let flags: [(&str, AddFile); 4] = [
        ("layout", Files::layout),
        ("out", Files::out),
        ("events", Files::events),
        ("write-model", Files::write_model),
    ];
    flags.into_iter().fold(Files::new(), |files, (name, add)| {
        let paths = matches.try_get_many::<PathBuf>(name).ok().flatten();
        paths.into_iter().flatten().cloned().fold(files, add)
    })
}

type AddFile = fn(Files, PathBuf) -> Files;
