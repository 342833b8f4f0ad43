//! Timing one whole process.

use std::fmt;
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use wait4::Wait4;

use crate::sandbox::Tenant;

pub(super) struct Measurement {
    pub(super) seconds: f64,
    pub(super) cpu_seconds: f64,
    pub(super) megabytes: f64,
    pub(super) requests: u64,
    pub(super) rate_limited: u64,
    pub(super) writes: u64,
    pub(super) activations: u64,
    /// What it printed, for checking that it did the work. It stays text, since a child's peak
    /// memory is never reported as less than ours.
    pub(super) output: String,
}

/// Runs `command`, and counts what `tenants` saw meanwhile.
pub(super) fn measure(mut command: Command, tenants: &[Tenant]) -> Result<Measurement> {
    let stats = || tenants.iter().map(Tenant::stats).collect::<Result<Vec<_>>>();
    let before = stats()?;
    let mut output = String::new();
    let start = Instant::now();
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    child.stdout.as_mut().context("it has no output")?.read_to_string(&mut output)?;
    let ended = child.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    let after = stats()?;
    ensure!(ended.status.success(), "{:?} failed ({})", command.get_program(), ended.status);

    let total = |stats: &[Value], key: &str| stats.iter().filter_map(|one| one[key].as_u64()).sum::<u64>();
    let [requests, rate_limited, writes, activations] = ["requests", "rate_limited", "writes", "activations"]
        .map(|key| total(&after, key) - total(&before, key));
    let cpu_seconds = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
    let megabytes = ended.rusage.maxrss as f64 / 1e6;
    Ok(Measurement { seconds, cpu_seconds, megabytes, requests, rate_limited, writes, activations, output })
}

/// The middle one of five, for work too short to time once.
pub(super) fn median(
    run: impl Fn() -> Result<Measurement>,
    by: fn(&Measurement) -> f64,
) -> Result<Measurement> {
    let mut runs = (0..5).map(|_| run()).collect::<Result<Vec<_>>>()?;
    runs.sort_by(|a, b| by(a).total_cmp(&by(b)));
    Ok(runs.swap_remove(2))
}

impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { seconds, cpu_seconds, megabytes, requests, rate_limited, activations, .. } = self;
        write!(
            f,
            "{seconds:8.3} {cpu_seconds:7.3} {megabytes:7.1} {requests:8} {rate_limited:5} {activations:11}"
        )
    }
}
