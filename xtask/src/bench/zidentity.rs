//! Tenants on ZIdentity, under the vendor's limits at 250 ms a request.

use std::fs;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::Target::{AtLeast, AtMost};
use super::{Bench, VENDOR, ensure_lists, judge, measure, show};
use crate::shell;

/// Sign-in, ZIA's list, the group, its members, and 200 entitlements at once.
const PEOPLE_FLOOR: f64 = 1.25;
/// Sign-in, ZIA's list, the group and its members, ten pages of users, and 10,000 reads at 500 a second.
const THOROUGH_FLOOR: f64 = 23.5;
const JOINERS: u32 = 30;
/// Five round trips to plan, for each joiner one to write and one to verify, and 2.5 s for the group's other products.
const JOINERS_FLOOR: f64 = 18.75;
/// The same, with each verifying read ending 2 s after its write.
const LAGGING_FLOOR: f64 = 71.25;
/// Sign-in, ZIA's list, its roles, the kind of tenant, the organization, the user and their entitlements.
const GET_FLOOR: u32 = 7;

impl Bench {
    /// The flags that serve a ZIdentity with 200 admins among so many users, whose entitlements lag so long.
    fn with_users(&self, count: usize, lag_ms: u64) -> Result<String> {
        // Nine of the sample accounts are people, and three are not.
        let path = self.sandbox.path("people.json");
        let _ = fs::remove_file(&path);
        let tenant = self.sandbox.serve("--zidentity --sign-in oneapi --accounts 203 --state people.json")?;
        shell::output(tenant.aim(self.sandbox.zia("status")))?;
        drop(tenant);
        let mut state: Value = fs::read_to_string(&path)?.parse()?;
        let users = state["zidentity"]["users"].as_array_mut().context("the state has no users")?;
        let login = |number| format!("user{number}@example.com");
        let user = |number| json!({ "id": format!("x{number}"), "login": login(number), "name": "Sample", "email": login(number), "source": "SCIM", "enabled": true });
        users.extend((0..count - users.len()).map(user));
        state["zidentity"]["lag_reads"] = 0.into();
        state["zidentity"]["lag_ms"] = lag_ms.into();
        fs::write(&path, state.to_string())?;
        Ok(format!("{VENDOR} --zidentity --sign-in oneapi --state people.json"))
    }

    pub(super) fn thorough_review(&self) -> Result<()> {
        let run = show("zia", self.zia(&self.with_users(10_000, 0)?, "review --thorough --no-activity")?);
        ensure!(run.output.contains("The list of accounts is complete"), "the review is incomplete");
        judge(run.seconds, &format!("s; the floor is {THOROUGH_FLOOR} s"), AtMost(45.0));
        Ok(())
    }

    pub(super) fn many_people(&self) -> Result<()> {
        let flags = self.with_users(20_000, 0)?;
        let zia = show("zia", self.zia(&flags, "admins list --kind admin -o json")?);
        let tenant = self.sandbox.serve(&flags)?;
        let sdk = self.python.identity(&self.sandbox, &tenant, &["admins", "Dynamic Group Administrators"]);
        let sdk = show("SDK", measure(sdk, &[tenant])?);
        ensure_lists(200, [&zia, &sdk])?;
        judge(zia.seconds, &format!("s; the floor is {PEOPLE_FLOOR} s"), AtMost(4.0));
        judge(sdk.seconds / zia.seconds, "times faster than the SDK", AtLeast(10.0));
        Ok(())
    }

    pub(super) fn joiners(&self) -> Result<()> {
        let mut roster = "roles: [{name: Read Only, zidentity_group: ZIA-ReadOnly}]\nadmins:\n".to_owned();
        for number in 0..JOINERS {
            roster += &format!("  - {{login: user{number}@example.com, role: Read Only}}\n");
        }
        fs::write(self.sandbox.path("joiners.yaml"), roster)?;
        for (lag_ms, floor, target) in [(0, JOINERS_FLOOR, 24.0), (2_000, LAGGING_FLOOR, 100.0)] {
            let run = self.zia(&self.with_users(400, lag_ms)?, "apply joiners.yaml --yes")?;
            ensure!(run.output.contains(&format!("{JOINERS} done")), "not everyone has joined");
            let run = show(&format!("lag {lag_ms} ms"), run);
            judge(run.seconds, &format!("s; the floor is {floor} s"), AtMost(target));
        }
        Ok(())
    }

    pub(super) fn one_admin(&self) -> Result<()> {
        let run = show("zia", self.zia(&self.with_users(400, 0)?, "admins get bob.sample@example.com")?);
        ensure!(run.output.contains("Help Desk"), "the admin's role was not read");
        judge(run.requests as f64, &format!("requests; the floor is {GET_FLOOR}"), AtMost(15.0));
        Ok(())
    }
}
