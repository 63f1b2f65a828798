//! The types of the Python package's functions, made from the flags when the wheel is built.

use std::fmt::Write;

use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint};

use super::context::print;
use crate::error::Result;
use crate::scenario::Scenario;
use crate::scenario::section::Kind;

const HEAD: &str = "\
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

from ._inputs import FilePath, Input
from ._result import Result
";

pub(super) fn command() -> Command {
    Command::new("python-stub").hide(true)
}

pub(super) fn run(_: &ArgMatches) -> Result<()> {
    let mut stub = HEAD.to_owned();
    for command in super::command()
        .get_subcommands()
        .filter(|own| !own.is_hide_set())
    {
        let (name, about) = (command.get_name(), command.get_about().unwrap_or_default());
        let (mut parameters, mut help) = (vec![String::new(), "*".to_owned()], String::new());
        for flag in command
            .get_arguments()
            .filter(|flag| flag.get_id() != "json")
        {
            let keyword = flag.get_id().as_str().replace('-', "_");
            let default = if flag.is_required_set() {
                ""
            } else {
                " | None = None"
            };
            let parameter = format!("{keyword}: {}{default}", type_of(name, flag));
            if flag.is_positional() {
                parameters[0] = parameter;
            } else {
                parameters.push(parameter);
            }
            if !flag.is_hide_set() {
                let _ = writeln!(
                    help,
                    "    {keyword}: {}",
                    flag.get_help().unwrap_or_default()
                );
            }
        }
        parameters.pop_if(|last| last == "*");
        let result = match name {
            "init" => "Path",
            "completions" => "str",
            _ => "Result",
        };
        let parameters = parameters.join(",\n    ");
        let _ = write!(
            stub,
            "\ndef {name}(\n    {parameters},\n) -> {result}:\n    r\"\"\"{about}.\n\n{help}    \"\"\"\n"
        );
    }
    print(&stub)
}

fn type_of(command: &str, flag: &Arg) -> String {
    let (key, defaults) = (flag.get_id().as_str(), Scenario::new());
    let mut settings = defaults
        .sections()
        .into_iter()
        .flat_map(|section| section.settings());
    let kind = settings
        .find(|setting| setting.key == key)
        .map(|setting| setting.kind);
    let takes_list = command == "sweep" && super::sweep::LISTS.iter().any(|list| list.0 == key);
    let choices = flag.get_possible_values();
    let names = choices
        .iter()
        .flat_map(|choice| choice.get_name_and_aliases());
    let names = Vec::from_iter(names.map(|name| format!("{name:?}"))).join(", ");
    let own = match (key, kind) {
        _ if kind == Some(Kind::Switch) || !flag.get_action().takes_values() => "bool",
        ("demo", _) => return format!("bool | Literal[{names}]"),
        _ if !choices.is_empty() => return format!("Literal[{names}]"),
        ("column", _) => "Mapping[str, str]",
        ("layout", _) if matches!(flag.get_action(), ArgAction::Append) => {
            "Input | Sequence[Input]"
        }
        (_, Some(Kind::Files)) => "Input | Sequence[Input]",
        ("layout", _) | (_, Some(Kind::File)) => "Input",
        _ if flag.get_value_hint() != ValueHint::Unknown => "FilePath",
        ("threads", _) | (_, Some(Kind::Whole)) if !takes_list => "int",
        (_, Some(Kind::Number)) if !takes_list => "float",
        _ => "str | float | Sequence[str | float]",
    };
    own.to_owned()
}
