//! Telling whether two sweeps had the same inputs and settings.

use std::path::Path;

use flate2::CrcWriter;

use super::Scenario;
use super::section::Kind;
use crate::error::{Error, Result};

impl Scenario {
    /// Checksums of the settings and of the files' contents. The sweep's own lists and targets are
    /// left out, so that a longer sweep can build on a shorter one.
    pub(crate) fn fingerprint(&self) -> Result<String> {
        let (mut settings, mut files) = (
            format!("{} {:?}", env!("CARGO_PKG_VERSION"), self.columns),
            String::new(),
        );
        for section in self
            .sections()
            .into_iter()
            .filter(|section| section.name() != "sweep")
        {
            for setting in section
                .settings()
                .iter()
                .filter(|setting| setting.key != "terminals")
            {
                match (setting.kind, section.get(setting.key)) {
                    (Kind::File, Some(toml::Value::String(path))) => {
                        settings += setting.key;
                        files += &checksum(Path::new(&path))
                            .map_err(|cause| Error::unreadable(Path::new(&path), &cause))?;
                    }
                    (_, Some(value)) => settings += &format!("{}={value};", setting.key),
                    (_, None) => {}
                }
            }
        }
        let mut sum = flate2::Crc::new();
        sum.update(settings.as_bytes());
        Ok(format!("{:08x}{files}", sum.sum()))
    }
}

/// A folder stands for the files in it.
fn checksum(path: &Path) -> std::io::Result<String> {
    let mut files = vec![path.to_owned()];
    if path.is_dir() {
        files = path
            .read_dir()?
            .map(|entry| Ok(entry?.path()))
            .collect::<std::io::Result<_>>()?;
        files.sort();
    }
    let mut sum = CrcWriter::new(std::io::sink());
    for file in files.iter().filter(|file| file.is_file()) {
        std::io::copy(&mut std::fs::File::open(file)?, &mut sum)?;
    }
    Ok(format!("-{:08x}", sum.crc().sum()))
}
