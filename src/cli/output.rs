//! The files that commands write: each is written whole or not at all, and never over an input.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::Failure;

/// `None` for all but a regular file, since opening a pipe would wait for its writer.
fn handle(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// The path with one more ending.
pub fn with_ending(path: &Path, ending: &str) -> PathBuf {
    let mut path = path.to_path_buf();
    path.as_mut_os_string().push(format!(".{ending}"));
    path
}

/// Refuses a path that cannot take an output, or that would cost the user a script or one of the
/// `inputs`. Stdin always counts as one. Asked before the work, so that a mistake shows at once.
pub fn expect_writable(path: &Path, inputs: &[&Path]) -> Result<(), Failure> {
    let is_script = path.canonicalize().is_ok_and(|to| to.extension().is_some_and(|e| e == "smt2"));
    let mut inputs = inputs.iter().filter_map(|input| handle(input)).chain(Handle::stdin());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let fault = match handle(path) {
        _ if path.is_dir() => "it is a folder",
        _ if is_script => "it is a script, and would be overwritten",
        Some(file) if inputs.any(|input| input == file) => {
            "it is the input, and would be overwritten"
        }
        _ if folder.is_some_and(|folder| !folder.is_dir()) => "its folder does not exist",
        _ => return Ok(()),
    };
    Err(Failure::Usage(format!("cannot write {}: {fault}", path.display())))
}

pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    let is_ours = |file| [Handle::stdout(), Handle::stderr()].iter().flatten().any(|h| *h == file);
    if path.exists() && handle(path).is_none_or(is_ours) {
        // A device, a pipe or our own output cannot be replaced.
        let opened = File::options().append(true).open(path);
        let written = opened.and_then(|mut file| file.write_all(bytes.as_ref()));
        return written.map_err(|error| Failure::unwritable(path, error));
    }
    Staged::new(path, |file| file.write_all(bytes.as_ref()))?.commit()
}

/// A file's new contents, under a temporary name beside it. Dropping it leaves the file as it was.
pub struct Staged {
    temporary: PathBuf,
    path: PathBuf,
}

impl Staged {
    pub fn new(
        path: &Path,
        fill: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> Result<Staged, Failure> {
        let stage = || {
            // A link stays a link.
            let path = path.canonicalize().unwrap_or_else(|_| path.into());
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let temporary = path.with_file_name(format!(".{name:.50}.{}", std::process::id()));
            let mut file = File::create_new(&temporary)?;
            let staged = Staged { temporary, path };
            if staged.path.exists() {
                // Opening it fails if it is protected, as renaming over it would not.
                let old = File::options().append(true).open(&staged.path)?;
                file.set_permissions(old.metadata()?.permissions())?;
            }
            fill(&mut file).map(|()| staged)
        };
        stage().map_err(|error| Failure::unwritable(path, error))
    }

    pub fn commit(self) -> Result<(), Failure> {
        fs::rename(&self.temporary, &self.path).map_err(|e| Failure::unwritable(&self.path, e))
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.temporary);
    }
}

/// Writes a script. It replaces only one that this function wrote and that nobody has edited since,
/// which a checksum in its first line tells.
pub fn write_script(path: &Path, script: &[u8]) -> Result<(), Failure> {
    let stamp = |script: &[u8]| {
        // The hash is FNV-1a.
        let step = |hash: u32, &byte: &u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        format!("; Written by realsat, checksum {:08x}\n", script.iter().fold(0x811c_9dc5, step))
    };
    let is_ours = |old: Vec<u8>| {
        let parts = old.split_at_checked(stamp(b"").len());
        old == script || parts.is_some_and(|(first, rest)| first == stamp(rest).as_bytes())
    };
    if !(path.is_file() && fs::read(path).is_ok_and(is_ours)) {
        expect_writable(path, &[])?;
        if path.is_file() {
            return Err(Failure::Usage(format!("cannot write {}: it exists", path.display())));
        }
    }
    write(path, [stamp(script).as_bytes(), script].concat())
}
