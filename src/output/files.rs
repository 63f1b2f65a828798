//! Writing outputs whole or not at all, and never over an input.

use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// A set of output files. Each is written beside its target under a temporary name, and none
/// takes its real name until [`Outputs::commit`].
pub(crate) struct Outputs {
    inputs: Vec<PathBuf>,
    staged: Vec<(NamedTempFile, PathBuf)>,
}

impl Outputs {
    pub fn protecting(inputs: impl IntoIterator<Item = PathBuf>) -> Self {
        Self {
            inputs: inputs
                .into_iter()
                .filter_map(|path| path.canonicalize().ok())
                .collect(),
            staged: Vec::new(),
        }
    }

    /// Fails if `path` cannot be an output. Call it before long work, so that none is wasted.
    pub fn check(&self, path: &Path) -> Result<()> {
        let refuse = |problem: &str| {
            Err(Error::input(problem, "choose another place for the output").in_file(path))
        };
        if self.inputs.contains(&resolve(path)) {
            return refuse("is an input of this run, and would be overwritten");
        }
        if path.exists() && !path.is_file() {
            return refuse("is a folder or a device, where a file is to be written");
        }
        if path.ancestors().skip(1).any(Path::is_file) {
            return refuse("lies in a folder that is really a file");
        }
        if self
            .staged
            .iter()
            .any(|(_, target)| *target == resolve(path))
        {
            return refuse("would be written twice by this run");
        }
        Ok(())
    }

    /// [`Outputs::check`] for each of `names` in the output folder, if there is one.
    pub fn check_folder<'a>(
        &self,
        folder: Option<&Path>,
        names: impl IntoIterator<Item = &'a str>,
    ) -> Result<()> {
        folder.map_or(Ok(()), |folder| {
            names
                .into_iter()
                .try_for_each(|name| self.check(&folder.join(name)))
        })
    }

    pub fn add(&mut self, path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
        self.add_with(path, |file| {
            file.write_all(content.as_ref())
                .map_err(|cause| unwritable(path, &cause))
        })
    }

    /// Stages a file that `write` fills. The file's temporary name has the target's ending.
    pub fn add_with<T>(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut NamedTempFile) -> Result<T>,
    ) -> Result<T> {
        self.check(path)?;
        let target = resolve(path);
        let mut file = stage(&target).map_err(|cause| unwritable(path, &cause))?;
        let value = write(&mut file)?;
        file.as_file()
            .sync_all()
            .map_err(|cause| unwritable(path, &cause))?;
        self.staged.push((file, target));
        Ok(value)
    }

    /// Whether `path` is a file that this run neither reads nor replaces.
    pub fn leaves(&self, path: &Path) -> bool {
        path.is_file() && self.check(path).is_ok()
    }

    /// Gives every staged file its real name.
    pub fn commit(self) -> Result<()> {
        for (file, path) in self.staged {
            file.persist(&path)
                .map_err(|failure| unwritable(&path, &failure.error))?;
        }
        Ok(())
    }
}

/// Where `path` will lead once its missing folders have been made.
fn resolve(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut resolved = PathBuf::new();
    for part in absolute.components() {
        if part == std::path::Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(part);
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
    }
    resolved
}

fn stage(target: &Path) -> std::io::Result<NamedTempFile> {
    let folder = target.parent().unwrap_or(target);
    std::fs::create_dir_all(folder)?;
    let ending = format!(
        ".{}",
        target.extension().unwrap_or_default().to_string_lossy()
    );
    let mut builder = tempfile::Builder::new();
    builder.prefix(".chargesite-").suffix(&ending);
    // Temporary files are private by default. Results should follow the user's umask.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder.tempfile_in(folder)
}

pub(crate) fn unwritable(path: &Path, cause: &dyn std::fmt::Display) -> Error {
    Error::other(format!("cannot be written: {cause}"))
        .remedy("check the folder's permissions and free space")
        .in_file(path)
}
