//! The process's variables, and where zia keeps things.

use std::path::PathBuf;

use etcetera::BaseStrategy;

use crate::error::{CliError, Result};

/// An environment variable, unless it is unset or blank.
pub(crate) fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.trim().is_empty())
}

fn base() -> Result<impl BaseStrategy> {
    etcetera::base_strategy::choose_native_strategy()
        .map_err(|_| CliError::usage("the home folder cannot be found", "Set HOME."))
}

pub(crate) fn data_folder() -> Result<PathBuf> {
    variable("ZIA_DATA_DIR").map_or_else(|| Ok(base()?.data_dir().join("zia")), |folder| Ok(folder.into()))
}

pub(crate) fn demo_state() -> Result<PathBuf> {
    variable("ZIA_DEMO_STATE").map_or_else(|| Ok(data_folder()?.join("demo.json")), |path| Ok(path.into()))
}

/// Beside the other demo company's.
pub(crate) fn zidentity_demo_state() -> Result<PathBuf> {
    Ok(demo_state()?.with_extension("zidentity.json"))
}

pub(crate) fn profiles() -> Result<PathBuf> {
    variable("ZIA_PROFILES")
        .map_or_else(|| Ok(base()?.config_dir().join("zia").join("profiles.yaml")), |path| Ok(path.into()))
}
