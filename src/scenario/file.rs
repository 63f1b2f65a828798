//! Reading and writing the scenario file.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use toml::de::{DeTable, DeValue};

use super::Scenario;
use super::demo::Demo;
use super::section::{Kind, Value};
use crate::error::{Error, Result, nearest_name};

/// The version of the scenario format that this release writes.
const FORMAT: u32 = 1;

impl Scenario {
    /// Reads a TOML scenario file. Its paths are relative to its own folder.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(|cause| Error::unreadable(path, &cause))?;
        let (text, _, damaged) = encoding_rs::UTF_8.decode(&bytes);
        if damaged {
            return Err(
                Error::input("is not UTF-8 or UTF-16 text", "save it as UTF-8").in_file(path),
            );
        }
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let mut reader = Reader {
            scenario: Self::new(),
            text: &text,
            folder: path.parent().unwrap_or(path),
            lines: BTreeMap::new(),
        };
        reader.read().map_err(|error| error.in_file(path))?;
        Ok(Self {
            file: Some(path.to_owned()),
            ..reader.scenario
        })
    }

    /// A scenario file that repeats this one from any folder. Defaults are written out too, so
    /// that the file keeps its meaning if a later release changes one.
    pub(crate) fn to_toml(&self) -> String {
        let mut text = format!("format = {FORMAT}\n");
        match self.demo.as_ref().map(|(demo, _)| demo) {
            Some(Demo::Paper) => text.push_str("demo = true\n"),
            Some(demo) => _ = writeln!(text, "demo = \"{}\"", demo.name()),
            None => {}
        }
        for section in self.sections() {
            let _ = writeln!(text, "\n[{}]", section.name());
            for setting in section.settings() {
                let Some(mut value) = section.get(setting.key) else {
                    continue;
                };
                if value.as_str().is_some_and(|path| self.is_demo_file(path)) {
                    continue;
                }
                if setting.kind.is_path() {
                    make_absolute(&mut value);
                }
                if let Some(source) = self.source(setting.key) {
                    let _ = writeln!(text, "# {} = {value}, from {source}", setting.key);
                    continue;
                }
                let mark = if self.is_given(setting.key) {
                    ""
                } else {
                    "  # default"
                };
                let _ = writeln!(text, "{} = {value}{mark}", setting.key);
            }
        }
        if !self.columns.is_empty() {
            text.push_str("\n[columns]\n");
        }
        for ((input, role), header) in &self.columns {
            let _ = writeln!(
                text,
                "{input}.{role} = {}",
                toml::Value::from(header.as_str())
            );
        }
        text
    }
}

fn make_absolute(paths: &mut toml::Value) {
    match paths {
        toml::Value::Array(several) => several.iter_mut().for_each(make_absolute),
        toml::Value::String(path) if let Ok(whole) = std::path::absolute(&*path) => {
            *path = whole.to_string_lossy().into_owned()
        }
        _ => {}
    }
}

struct Reader<'a> {
    scenario: Scenario,
    text: &'a str,
    folder: &'a Path,
    /// The line on which each key was set.
    lines: BTreeMap<String, u64>,
}

impl Reader<'_> {
    fn line_of(&self, offset: usize) -> u64 {
        1 + self
            .text
            .bytes()
            .take(offset)
            .filter(|&byte| byte == b'\n')
            .count() as u64
    }

    fn read(&mut self) -> Result<()> {
        let document = DeTable::parse(self.text).map_err(|cause| {
            Error::input(
                format!("is not valid TOML: {}", cause.message()),
                "write each setting as key = value, with text in quotes and / in paths; `chargesite init` writes an example",
            )
            .at_line(self.line_of(cause.span().map_or(0, |span| span.start)))
        })?;
        // The demo is the base that the file's other keys change, wherever in the file they stand.
        if let Some(demo) = document.get_ref().get("demo") {
            let name = match demo.get_ref() {
                DeValue::Boolean(is_on) => is_on.then(|| Demo::Paper.name()),
                other => Some(other.as_str().unwrap_or_default()),
            };
            if let Some(name) = name {
                let unknown = |names| {
                    Error::input(
                        format!("there is no demo called {}", &self.text[demo.span()]),
                        format!("write {names}"),
                    )
                };
                let chosen = Demo::parse(name, None)
                    .map_err(|names| unknown(names).at_line(self.line_of(demo.span().start)))?;
                self.scenario = Scenario::of_demo(chosen)?;
            }
        }
        self.read_table(document.get_ref(), "")
    }

    /// `prefix` is the dotted name of the table, with its last dot.
    fn read_table(&mut self, table: &DeTable<'_>, prefix: &str) -> Result<()> {
        for (key, value) in table {
            let line = self.line_of(key.span().start);
            let key: &str = key.get_ref();
            let text = match value.get_ref() {
                DeValue::Table(inner) => {
                    self.check_table_name(prefix, key)
                        .map_err(|error| error.at_line(line))?;
                    self.read_table(inner, &format!("{prefix}{key}."))?;
                    continue;
                }
                DeValue::String(text) => text.to_string(),
                DeValue::Integer(_) | DeValue::Float(_) | DeValue::Boolean(_) => {
                    self.text[value.span()].replace('_', "")
                }
                DeValue::Array(items) if prefix == "sweep." => items
                    .iter()
                    .map(|item| &self.text[item.span()])
                    .collect::<Vec<_>>()
                    .join(","),
                DeValue::Array(items)
                    if self
                        .scenario
                        .find(key)
                        .is_ok_and(|own| own.1.kind == Kind::Files) =>
                {
                    Vec::from_iter(
                        items
                            .iter()
                            .map(|item| item.get_ref().as_str().unwrap_or_default()),
                    )
                    .join("\n")
                }
                DeValue::Array(_) | DeValue::Datetime(_) => {
                    let problem = format!("{key} cannot be {}", &self.text[value.span()]);
                    return Err(Error::input(
                        problem,
                        "give one number, true, false, or text in quotes",
                    )
                    .at_line(line));
                }
            };
            self.read_value(prefix, key, &text, line)
                .map_err(|error| error.at_line(line))?;
            let rest = self.text[value.span().end..]
                .lines()
                .next()
                .unwrap_or_default();
            if rest.trim() == "# default" {
                self.leave_open(key);
            }
        }
        Ok(())
    }

    /// A default that is only spelt out was not chosen, so a car or a fitted value may replace it.
    fn leave_open(&mut self, key: &str) {
        if let Ok((index, setting)) = self.scenario.find(key)
            && self.scenario.sections()[index].get(setting.key)
                == Scenario::new().sections()[index].get(setting.key)
        {
            self.scenario.given.remove(setting.key);
        }
    }

    fn check_table_name(&self, prefix: &str, name: &str) -> Result<()> {
        let mut known = self
            .scenario
            .sections()
            .map(|section| section.name())
            .to_vec();
        known.push("columns");
        if prefix == "columns." || (prefix.is_empty() && known.contains(&name)) {
            return Ok(());
        }
        let remedy = match nearest_name(name, known.iter().copied()) {
            Some(near) => format!("did you mean [{near}]?"),
            None => format!("the tables are {}", known.join(", ")),
        };
        Err(Error::input(
            format!("there is no table called [{prefix}{name}]"),
            remedy,
        ))
    }

    fn read_value(&mut self, prefix: &str, key: &str, text: &str, line: u64) -> Result<()> {
        if prefix.starts_with("columns.") {
            return self.scenario.set(&format!("{prefix}{key}"), text).map(drop);
        }
        if prefix.is_empty() && key == "demo" {
            return Ok(());
        }
        if prefix.is_empty() && key == "format" {
            return match text.parse() {
                Ok(1..=FORMAT) => Ok(()),
                _ => Err(Error::input(
                    format!("has format {text}, and this release reads format {FORMAT}"),
                    "install a newer chargesite",
                )),
            };
        }
        // Keys are unique across tables, so one under the wrong heading still has one meaning.
        let (_, setting) = self.scenario.find(key)?;
        if let Some(other) = self.lines.insert(setting.key.to_owned(), line) {
            return Err(Error::input(
                format!("{key} is also set on line {other}"),
                "keep one of the two",
            ));
        }
        match setting.kind {
            kind if kind.is_path() && !text.split('\n').any(str::is_empty) => {
                let paths = text
                    .split('\n')
                    .map(|path| self.folder.join(path).display().to_string());
                self.scenario.set(key, Vec::from_iter(paths).join("\n"))
            }
            _ => self.scenario.set(key, text),
        }
        .map(drop)
    }
}
