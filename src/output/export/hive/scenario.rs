//! The user's HIVE scenario, and a copy of it that works from another folder.

use std::path::{Path, PathBuf};

use yaml_rust2::{Yaml, YamlEmitter, YamlLoader};

use crate::error::{Error, Result};

/// Each key that names a file, the subfolder where HIVE also looks, and the name it assumes.
const INPUTS: [(&str, &str, Option<&str>); 12] = [
    ("vehicles_file", "vehicles", None),
    ("requests_file", "requests", None),
    ("stations_file", "stations", None),
    ("bases_file", "bases", None),
    (
        "mechatronics_file",
        "mechatronics",
        Some("mechatronics.yaml"),
    ),
    ("schedules_file", "schedules", Some("default_schedules.csv")),
    ("chargers_file", "chargers", Some("default_chargers.csv")),
    ("road_network_file", "road_network", None),
    ("geofence_file", "geofence", None),
    ("rate_structure_file", "service_prices", None),
    ("charging_price_file", "charging_prices", None),
    ("fleets_file", "fleets", None),
];

pub(super) struct HiveScenario {
    path: PathBuf,
    folder: PathBuf,
    document: Yaml,
    /// (key, absolute path) of each file found in the scenario's folder.
    files: Vec<(&'static str, PathBuf)>,
}

impl HiveScenario {
    pub fn read(path: &Path) -> Result<Self> {
        let document = read_yaml(path)?;
        let refuse = |problem: &str, remedy| Err(Error::input(problem, remedy).in_file(path));
        if !document["input"].is_hash() {
            let remedy = "give the scenario's .yaml file, as you would to `hive`";
            return refuse("is not a HIVE scenario: it has no input section", remedy);
        }
        let absolute =
            std::path::absolute(path).map_err(|cause| Error::unreadable(path, &cause))?;
        let folder = absolute.parent().unwrap_or(&absolute).to_owned();
        let mut files = Vec::new();
        for (key, subfolder, assumed) in INPUTS {
            let given = document["input"][key].as_str();
            let Some(name) = given.filter(|name| !name.is_empty()).or(assumed) else {
                continue;
            };
            match find(&folder, subfolder, name) {
                Some(found) => files.push((key, found)),
                // HIVE has its own copy of these.
                None if assumed == Some(name) => {}
                None => {
                    let problem = format!(
                        "{key} is \"{name}\", which is neither beside it nor in {subfolder}/"
                    );
                    return refuse(&problem, "keep the scenario in its folder, with its files");
                }
            }
        }
        Ok(Self {
            path: path.to_owned(),
            folder,
            document,
            files,
        })
    }

    pub fn file(&self, key: &str) -> Option<&Path> {
        let (_, path) = self.files.iter().find(|file| file.0 == key)?;
        Some(path)
    }

    pub fn required_file(&self, key: &str) -> Result<&Path> {
        let remedy = "add it under input: HIVE needs it too";
        let missing = || Error::input(format!("names no {key}"), remedy).in_file(&self.path);
        self.file(key).ok_or_else(missing)
    }

    /// The ids that its fleets claim, if it has fleets.
    pub fn stations_in_fleets(&self) -> Result<Option<Vec<String>>> {
        let Some(path) = self.file("fleets_file") else {
            return Ok(None);
        };
        let mut ids = Vec::new();
        for (_, fleet) in read_yaml(path)?.as_hash().into_iter().flatten() {
            for id in fleet["stations"].as_vec().into_iter().flatten() {
                ids.extend(id.as_str().map(str::to_owned));
                ids.extend(id.as_i64().map(|id| id.to_string()));
            }
        }
        Ok(Some(ids))
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        let files = self.files.iter().map(|(_, path)| path);
        files.chain([&self.path]).cloned().collect()
    }

    /// HIVE looks beside a scenario before it looks in the subfolders, so a new file there
    /// could silently change the user's own scenario.
    pub fn check_not_shadowed(&self, out: &Path, name: &str) -> Result<()> {
        let is_own_folder = out.canonicalize().ok() == self.folder.canonicalize().ok();
        if is_own_folder && self.files.iter().any(|file| file.1.ends_with(name)) {
            let problem = "would take the place of the scenario's own file of that name";
            let remedy = "choose another folder for --out";
            return Err(Error::input(problem, remedy).in_file(&out.join(name)));
        }
        Ok(())
    }

    /// The scenario with the `replaced` (key, name) files, and full paths to the rest.
    pub fn rewritten(&self, replaced: &[(&str, &str)]) -> Result<String> {
        let mut document = self.document.clone();
        for (key, path) in &self.files {
            set(&mut document["input"], key, path.display().to_string());
        }
        for &(key, name) in replaced {
            set(&mut document["input"], key, name.to_owned());
        }
        yaml_text(&document)
    }

    /// The vehicle types with full paths, if they name files of the scenario's own.
    pub fn rewritten_mechatronics(&self) -> Result<Option<String>> {
        let Some(path) = self.file("mechatronics_file") else {
            return Ok(None);
        };
        let original = read_yaml(path)?;
        let mut document = original.clone();
        for (_, vehicle) in document.as_mut_hash().into_iter().flatten() {
            for subfolder in ["powertrain", "powercurve"] {
                let key = &*format!("{subfolder}_file");
                let name = (&*vehicle)[key].as_str();
                if let Some(found) = name.and_then(|name| find(&self.folder, subfolder, name)) {
                    set(vehicle, key, found.display().to_string());
                }
            }
        }
        let is_changed = document != original;
        is_changed.then(|| yaml_text(&document)).transpose()
    }
}

fn find(folder: &Path, subfolder: &str, name: &str) -> Option<PathBuf> {
    let places = [folder.join(name), folder.join(subfolder).join(name)];
    places.into_iter().find(|path| path.is_file())
}

fn set(mapping: &mut Yaml, key: &str, value: String) {
    if let Some(entries) = mapping.as_mut_hash() {
        entries.replace(Yaml::String(key.to_owned()), Yaml::String(value));
    }
}

fn read_yaml(path: &Path) -> Result<Yaml> {
    let bytes = std::fs::read(path).map_err(|cause| Error::unreadable(path, &cause))?;
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    let documents = YamlLoader::load_from_str(&text).map_err(|cause| {
        let problem = format!("is not valid YAML: {}", cause.info());
        let error = Error::input(problem, "check that HIVE itself runs this scenario");
        error.in_file(path).at_line(cause.marker().line() as u64)
    })?;
    Ok(merged(documents.into_iter().next().unwrap_or(Yaml::Null)))
}

/// Spells out each `<<` key, which the emitter would quote and so make an ordinary one.
fn merged(node: Yaml) -> Yaml {
    let Yaml::Hash(entries) = node else {
        return node;
    };
    let entries = entries.into_iter().map(|(key, value)| (key, merged(value)));
    let mut entries: yaml_rust2::yaml::Hash = entries.collect();
    let parents = match entries.remove(&Yaml::String("<<".to_owned())) {
        Some(Yaml::Array(several)) => several,
        one => Vec::from_iter(one),
    };
    let parents = parents.into_iter().map(merged);
    for (key, value) in parents.filter_map(Yaml::into_hash).flatten() {
        entries.entry(key).or_insert(value);
    }
    Yaml::Hash(entries)
}

fn yaml_text(document: &Yaml) -> Result<String> {
    let mut text = String::new();
    YamlEmitter::new(&mut text)
        .dump(document)
        .map_err(|cause| Error::other(format!("cannot write the HIVE scenario: {cause}")))?;
    Ok(text + "\n")
}
