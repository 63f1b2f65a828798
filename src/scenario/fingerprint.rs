//! Telling whether two sweeps had the same inputs and settings.

use std::io::Write;
use std::path::PathBuf;

use flate2::CrcWriter;

use super::Scenario;
use crate::error::{Error, Result};

impl Scenario {
    /// Checksums of the settings and of the contents of `files`. The sweep's own lists and targets
    /// are left out, so that a longer sweep can build on a shorter one. The demand may follow from
    /// the largest fleet in those lists, so it is given.
    pub(crate) fn fingerprint(&self, files: &[PathBuf], daily_trips: f64) -> Result<String> {
        let mut sum = CrcWriter::new(std::io::sink());
        let _ = write!(
            sum,
            "{} {:?} {daily_trips}",
            env!("CARGO_PKG_VERSION"),
            self.columns
        );
        for section in self
            .sections()
            .into_iter()
            .filter(|section| !matches!(section.name(), "sweep" | "plan" | "report"))
        {
            for setting in section
                .settings()
                .iter()
                .filter(|setting| setting.key != "terminals")
            {
                // A file may move without changing.
                let value = section
                    .get(setting.key)
                    .map(|value| (!setting.kind.is_path()).then(|| value.to_string()));
                let _ = value.map(|value| write!(sum, "{}={value:?};", setting.key));
            }
        }
        let settings = sum.crc().sum();
        sum.reset();
        for path in files
            .iter()
            .filter(|path| path.is_file() && Some(*path) != self.file.as_ref())
        {
            let copied =
                std::fs::File::open(path).and_then(|mut file| std::io::copy(&mut file, &mut sum));
            copied.map_err(|cause| Error::unreadable(path, &cause))?;
        }
        Ok(format!("{settings:08x}-{:08x}", sum.crc().sum()))
    }
}
