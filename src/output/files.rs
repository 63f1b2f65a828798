//! Writing outputs whole or not at all, and never over an input.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// The temporary files of this process. A signal runs no destructor, so they are listed here.
static TEMPORARY: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn temporary_files() -> MutexGuard<'static, Vec<PathBuf>> {
    TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every temporary file, for a process that is about to end. It waits for a commit that is
/// under way, and no file can be staged or committed while the guard lives.
pub(crate) fn discard_staged() -> MutexGuard<'static, Vec<PathBuf>> {
    let mut paths = temporary_files();
    for path in paths.drain(..) {
        _ = std::fs::remove_file(path);
    }
    paths
}

/// A set of output files. Each is written beside its target under a temporary name, and none
/// takes its real name until [`Outputs::commit`].
pub(crate) struct Outputs {
    inputs: Vec<PathBuf>,
    staged: Vec<(NamedTempFile, PathBuf)>,
    /// The first write that failed. It waits for the commit, so that the run can finish its answer.
    failure: Option<Error>,
}

impl Outputs {
    pub fn protecting(inputs: impl IntoIterator<Item = PathBuf>) -> Self {
        let inputs = inputs.into_iter().map(|path| path.canonicalize());
        Self {
            inputs: inputs.flatten().collect(),
            staged: Vec::new(),
            failure: None,
        }
    }

    /// Fails if `path` cannot be an output.
    fn check(&self, path: &Path) -> Result<()> {
        let refuse = |problem: &str| {
            Err(Error::input(problem, "choose another place for the output").in_file(path))
        };
        let target = resolve(path);
        if self.inputs.contains(&target) {
            return refuse("is an input of this run, and would be overwritten");
        }
        if path.exists() && !path.is_file() {
            return refuse("is a folder or a device, where a file is to be written");
        }
        if path.ancestors().skip(1).any(Path::is_file) {
            return refuse("lies in a folder that is really a file");
        }
        if self.staged.iter().any(|(_, staged)| *staged == target) {
            return refuse("would be written twice by this run");
        }
        Ok(())
    }

    /// Fails if `path` cannot be an output, or if its folder takes no new file. Call it before long
    /// work, so that none is wasted. It leaves nothing behind, not even a missing folder.
    pub fn check_writable(&self, path: &Path) -> Result<()> {
        self.check(path)?;
        let target = resolve(path);
        let folder = target.ancestors().skip(1).find(|folder| folder.exists());
        match folder.map(tempfile::tempfile_in) {
            Some(Err(cause)) => Err(unwritable(path, &cause.kind())),
            _ => Ok(()),
        }
    }

    pub fn add(&mut self, path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
        let failed = |cause| unwritable(path, &cause);
        self.add_with(path, |file| {
            file.as_file_mut()
                .write_all(content.as_ref())
                .map_err(failed)
        })
    }

    /// Stages a file that `write` fills. The file's temporary name has the target's ending.
    /// Only a path that cannot be an output fails here; a failed write fails the commit.
    pub fn add_with(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut NamedTempFile) -> Result<()>,
    ) -> Result<()> {
        self.check(path)?;
        if self.failure.is_none() {
            let (target, failed) = (resolve(path), |cause| unwritable(path, &cause));
            let written = stage(&target).map_err(failed).and_then(|mut file| {
                write(&mut file)?;
                file.as_file().sync_all().map_err(failed)?;
                Ok(file)
            });
            match written {
                Ok(file) => self.staged.push((file, target)),
                Err(error) => self.failure = Some(error),
            }
        }
        Ok(())
    }

    /// Whether `path` is a file that this run neither reads nor replaces.
    pub fn leaves(&self, path: &Path) -> bool {
        path.is_file() && self.check(path).is_ok()
    }

    /// Gives every staged file its real name, or none of them if a write has failed.
    pub fn commit(self) -> Result<()> {
        self.failure.map_or(Ok(()), Err)?;
        let _uninterrupted = temporary_files();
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
    let extension = target.extension().unwrap_or_default();
    let ending = format!(".{}", extension.to_string_lossy());
    let mut builder = tempfile::Builder::new();
    builder.prefix(".chargesite-").suffix(&ending);
    // Temporary files are private by default. Results should follow the user's umask.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut listed = temporary_files();
    let file = builder.tempfile_in(folder)?;
    listed.retain(|path| path.exists());
    listed.push(file.path().to_owned());
    Ok(file)
}

pub(crate) fn unwritable(path: &Path, cause: &dyn std::fmt::Display) -> Error {
    Error::other(format!("cannot be written: {cause}"))
        .remedy("check the folder's permissions and free space")
        .in_file(path)
}
