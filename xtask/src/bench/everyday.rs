//! What people run every day, under the vendor's limits at 250 ms a request.

use std::fs;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::Target::AtMost;
use super::{Bench, VENDOR, judge, show};

const COMMANDS: [(&str, &str); 3] = [
    ("export", "export --full everyday.csv"),
    ("plan", "plan everyday.csv --check"),
    ("review", "review --no-activity"),
];
/// Sign-in, the list, one read by id, and sign-out.
const SHOWN_FLOOR: f64 = 1.0;
/// The same with 59 reads by id at two a second, since an auditor's tells nothing.
const HIDDEN_FLOOR: f64 = 29.75;

impl Bench {
    /// Returns each command's seconds.
    fn everyday(&self, flags: &str, sdk_steps: &Value) -> Result<Vec<f64>> {
        let _ = fs::remove_file(self.sandbox.path("everyday.csv"));
        let flags = format!("{VENDOR} {flags}");
        let mut seconds = Vec::new();
        for (name, words) in COMMANDS {
            seconds.push(show(name, self.zia(&flags, words)?).seconds);
        }
        let exported = fs::read_to_string(self.sandbox.path("everyday.csv"))?;
        let lacks_flag = |line: &&str| line.split(',').nth(8) == Some("") && !line.contains(",auditor,");
        ensure!(exported.lines().find(lacks_flag).is_none(), "the export lacks password_login");
        show("SDK", self.sdk(&flags, sdk_steps)?);
        Ok(seconds)
    }

    pub(super) fn flag_shown(&self) -> Result<()> {
        for (accounts, limit) in [(60, 3.0), (1_000, 4.0)] {
            let steps =
                json!([["accounts", {}], ["roles", {}], ["get", { "login": "demo.admin@example.com" }]]);
            for seconds in self.everyday(&format!("--accounts {accounts} --list-password-login"), &steps)? {
                judge(
                    seconds,
                    &format!("s for {accounts} accounts; the floor is {SHOWN_FLOOR} s"),
                    AtMost(limit),
                );
            }
        }
        Ok(())
    }

    pub(super) fn flag_hidden(&self) -> Result<()> {
        for seconds in
            self.everyday("--accounts 60", &json!([["accounts", {}], ["roles", {}], ["get_all", {}]]))?
        {
            judge(seconds / HIDDEN_FLOOR, "times the floor", AtMost(1.05));
        }
        Ok(())
    }

    /// The audit reports fit beside the reads by id, so they add nothing to the floor.
    pub(super) fn full_review(&self) -> Result<()> {
        let run = show("flag hidden", self.zia(&format!("{VENDOR} --accounts 60"), "review")?);
        ensure!(run.output.contains("no activity since"), "the audit log was not read");
        judge(run.seconds / HIDDEN_FLOOR, "times the floor", AtMost(1.10));
        show("flag shown", self.zia(&format!("{VENDOR} --accounts 60 --list-password-login"), "review")?);
        Ok(())
    }
}
