//! What people run every day, under the vendor's limits at 250 ms a request.

use std::fs;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::Target::{AtLeast, AtMost};
use super::{Bench, VENDOR, ensure_lists, judge, measure, show};
use crate::shell;

const COMMANDS: [(&str, &str); 3] = [
    ("export", "export --full everyday.csv"),
    ("plan", "plan everyday.csv --check"),
    ("review", "review --no-activity"),
];
/// Sign-in, the list, one read by id, and sign-out.
const SHOWN_FLOOR: f64 = 1.0;
/// The same with 59 reads by id at two a second, since an auditor's tells nothing.
const HIDDEN_FLOOR: f64 = 29.75;
/// Sign-in, ZIA's list, the group, its members, and 200 entitlements at once.
const PEOPLE_FLOOR: f64 = 1.25;

/// Sign-in, ZIA's list, the group and its members, ten pages of users, and 10,000 reads at 500 a second.
const THOROUGH_FLOOR: f64 = 23.5;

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

    /// The flags that serve a ZIdentity with 200 admins among so many users.
    fn with_users(&self, count: usize) -> Result<String> {
        // Nine of the sample accounts are people, and three are not.
        let path = self.sandbox.path("people.json");
        let _ = fs::remove_file(&path);
        let tenant = self.sandbox.serve("--zidentity --sign-in oneapi --accounts 203 --state people.json")?;
        shell::output(tenant.aim(self.sandbox.zia("status")))?;
        drop(tenant);
        let mut state: Value = fs::read_to_string(&path)?.parse()?;
        if let Some(users) = state["zidentity"]["users"].as_array_mut() {
            let login = |number| format!("user{number}@example.com");
            let user = |number| json!({ "id": format!("x{number}"), "login": login(number), "name": "Sample", "email": login(number), "source": "SCIM", "enabled": true });
            users.extend((users.len()..count).map(user));
        }
        fs::write(&path, state.to_string())?;
        Ok(format!("{VENDOR} --zidentity --sign-in oneapi --state people.json"))
    }

    pub(super) fn thorough_review(&self) -> Result<()> {
        let run = show("zia", self.zia(&self.with_users(10_000)?, "review --thorough --no-activity")?);
        ensure!(run.output.contains("The list of accounts is complete"), "the review is incomplete");
        judge(run.seconds, &format!("s; the floor is {THOROUGH_FLOOR} s"), AtMost(45.0));
        Ok(())
    }

    pub(super) fn many_people(&self) -> Result<()> {
        let flags = self.with_users(20_000)?;
        let zia = show("zia", self.zia(&flags, "admins list --kind admin -o json")?);
        let tenant = self.sandbox.serve(&flags)?;
        let sdk = show(
            "SDK",
            measure(
                self.python.identity(&self.sandbox, &tenant, &["admins", "Dynamic Group Administrators"]),
                &[tenant],
            )?,
        );
        ensure_lists(200, [&zia, &sdk])?;
        judge(zia.seconds, &format!("s; the floor is {PEOPLE_FLOOR} s"), AtMost(4.0));
        judge(sdk.seconds / zia.seconds, "times faster than the SDK", AtLeast(10.0));
        Ok(())
    }
}
