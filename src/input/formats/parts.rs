//! The files that one input stands for: those named, those in a folder, and those in an archive.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::{archive, layer};
use crate::error::{Error, Result};
use crate::scenario::InputSettings;

/// The endings of the files that are read in a folder. Plain text counts only if there is no other.
const ENDINGS: [&str; 2] = [
    "csv tsv parquet gz bz2 zip xlsx xls ods json jsonl geojson gpkg shp",
    "txt",
];
/// Deeper than the year=2024/month=01/day=31 of a partitioned table, and an end to any circle of links.
const MOST_DEPTH: usize = 5;

/// A file, or one member of an archive.
#[derive(Clone)]
pub(in crate::input) struct Part {
    pub path: PathBuf,
    pub member: Option<String>,
    /// Whether it was found among others, and not named by the user.
    pub was_found: bool,
}

impl Part {
    pub fn whole(path: &Path) -> Self {
        Self {
            path: path.to_owned(),
            member: None,
            was_found: false,
        }
    }

    /// For messages.
    pub fn name(&self) -> PathBuf {
        self.member.as_ref().map_or(self.path.clone(), |member| {
            self.path.join(member.trim_start_matches('/'))
        })
    }

    /// The parts of an input that may have several. `others` are the study's other files.
    pub fn all(
        paths: &[PathBuf],
        input: &str,
        others: &[PathBuf],
        settings: &InputSettings,
    ) -> Result<Vec<Self>> {
        let real = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
        let (others, mut parts) = (Vec::from_iter(others.iter().map(real)), Vec::new());
        for named in paths {
            let mut files = files_in(named);
            files.retain(|file| file == named || !others.contains(&real(file)));
            if files.is_empty() {
                return Err(Error::input(
                    "is a folder with no table in it",
                    "name the files themselves",
                )
                .in_file(named));
            }
            for path in files {
                let archive = path.is_file().then(|| File::open(&path).ok()).flatten();
                let mut members = archive.map(archive::tables).unwrap_or_default();
                if members.len() < 2 || layer::is_settled(&members, input, settings) {
                    members.clear();
                    parts.push(Self {
                        was_found: path != *named,
                        ..Self::whole(&path)
                    });
                }
                parts.extend(members.into_iter().map(|member| Self {
                    path: path.clone(),
                    member: Some(member),
                    was_found: true,
                }));
            }
        }
        Ok(parts)
    }
}

/// The tables in a folder and below it, in order of name, or else the path itself.
pub(in crate::input) fn files_in(path: &Path) -> Vec<PathBuf> {
    fn walk(folder: &Path, depth: usize, found: &mut Vec<PathBuf>) {
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            match entry.path() {
                // Such names are an editor's or a database's own.
                _ if entry
                    .file_name()
                    .to_string_lossy()
                    .starts_with(['.', '_', '~']) => {}
                path if !path.is_dir() => found.push(path),
                path if depth < MOST_DEPTH => walk(&path, depth + 1, found),
                _ => {}
            }
        }
    }
    if !path.is_dir() {
        return vec![path.to_owned()];
    }
    let mut found = Vec::new();
    walk(path, 0, &mut found);
    found.sort();
    let having = |endings: &str| {
        let has = |path: &&PathBuf| {
            path.extension().is_some_and(|own| {
                endings
                    .split(' ')
                    .any(|ending| own.eq_ignore_ascii_case(ending))
            })
        };
        Vec::from_iter(found.iter().filter(has).cloned())
    };
    ENDINGS
        .map(having)
        .into_iter()
        .find(|files| !files.is_empty())
        .unwrap_or_default()
}
