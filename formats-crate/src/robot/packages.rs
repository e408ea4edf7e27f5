//! Finds the files that a robot's description names.

use std::env;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::{Error, Result, file_in, quoted};

/// The folders that a scene gives for packages, by their names.
#[derive(Default)]
pub struct Packages(pub Vec<(String, PathBuf)>);

impl Packages {
    /// The file of a `package://`, `model://` or `file://` address, or of a path that is relative to
    /// the file that has it. If that file names only one package, it may lie in that under any name.
    pub fn find(&self, address: &str, within: &Path, is_only_package: bool) -> Result<PathBuf> {
        let own = within.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let (folders, rest, advice) = match Self::split(address) {
            Some((package, rest)) => {
                let advice =
                    format!("; give its folder as packages = {{ {package} = \"FOLDER\" }}");
                (self.folders(package, own, is_only_package), rest, advice)
            }
            None => (
                vec![own.to_owned()],
                address.strip_prefix("file://").unwrap_or(address),
                String::new(),
            ),
        };
        let decoded = percent_encoding::percent_decode_str(rest).decode_utf8_lossy();
        let find = |folder: &PathBuf| file_in(folder, rest).or_else(|| file_in(folder, &decoded));
        folders.iter().find_map(find).ok_or_else(|| {
            let tried = Vec::from_iter(folders.iter().map(|folder| folder.display().to_string()));
            let name = if address.len() < 400 { format!("{address:?}") } else { quoted(address) };
            Error::input(format!(
                "no file {name}. These folders were tried: {}{advice}",
                tried.join(", ")
            ))
            .unopened(ErrorKind::NotFound)
        })
    }

    /// The package of an address, and the path within it.
    pub fn split(address: &str) -> Option<(&str, &str)> {
        let rest = address.strip_prefix("package://").or(address.strip_prefix("model://"))?;
        let (package, path) = rest.trim_start_matches('/').split_once(['/', '\\'])?;
        Some((package, path.trim_start_matches('/')))
    }

    fn folders(&self, package: &str, own: &Path, is_only_package: bool) -> Vec<PathBuf> {
        if let Some((_, folder)) = self.0.iter().find(|(name, _)| name == package) {
            return vec![folder.clone()];
        }
        let listed = |variable| {
            let paths = env::var_os(variable).unwrap_or_default();
            Vec::from_iter(env::split_paths(&paths).filter(|it| !it.as_os_str().is_empty()))
        };
        let own = own.canonicalize().unwrap_or_else(|_| own.to_owned());
        let shares = listed("AMENT_PREFIX_PATH").into_iter().map(|prefix| prefix.join("share"));
        let roots = listed("ROS_PACKAGE_PATH")
            .into_iter()
            .chain(shares)
            .chain(own.ancestors().map(PathBuf::from));
        let is_package = |folder: &Path| match std::fs::read_to_string(folder.join("package.xml")) {
            Ok(manifest) => manifest.contains(&format!("<name>{package}</name>")),
            Err(_) => false,
        };
        let mut folders = Vec::new();
        for root in roots {
            let is_itself = root.ends_with(package) || is_package(&root);
            folders.extend(is_itself.then(|| root.clone()).into_iter().chain([root.join(package)]));
        }
        let is_unnamed = |folder: &&Path| is_only_package && !folder.join("package.xml").exists();
        folders.extend(own.ancestors().take(2).filter(is_unnamed).map(PathBuf::from));
        folders.dedup();
        folders
    }
}
