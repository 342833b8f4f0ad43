//! Whole processes against `zia sim serve`. A missed target is printed, and is no failure.

mod everyday;
mod measure;
mod zidentity;

use std::fs;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use crate::python::Python;
use crate::sandbox::{Sandbox, Tenant};
use crate::shell;
use Target::{AtLeast, AtMost, Exactly};
use measure::{Measurement, measure, median};

const VENDOR: &str = "--rate-limits --latency 250";
/// Sign-in and a read, 20 writes of each kind a second apart and taking turns, activation and sign-out.
const MIXED_FLOOR: f64 = 20.75;
/// Sign-in, eleven pages at two a second, and sign-out.
const LIST_FLOOR: f64 = 5.75;

struct Bench {
    sandbox: Sandbox,
    python: Python,
}

type Benchmark = fn(&Bench) -> Result<()>;

pub(crate) fn run(filter: &str) -> Result<()> {
    let bench = Bench { sandbox: Sandbox::new(&shell::release_binary()?)?, python: Python::install()? };
    let all: [(&str, Benchmark); 12] = [
        ("everyday commands, the list showing password login", Bench::flag_shown),
        ("everyday commands, the list hiding it", Bench::flag_hidden),
        ("a full review of 60 accounts", Bench::full_review),
        ("list 200 admins among 20,000 ZIdentity users", Bench::many_people),
        ("a thorough review of 10,000 ZIdentity users", Bench::thorough_review),
        ("30 joiners through a ZIdentity group", Bench::joiners),
        ("get one of 200 ZIdentity admins", Bench::one_admin),
        ("list a small tenant, no limits", Bench::small_list),
        ("60 mixed changes, vendor limits, 250 ms", Bench::mixed_changes),
        ("review 100 tenants, vendor limits, 250 ms", Bench::many_reviews),
        ("plan with no change, no limits", Bench::quiet_plan),
        ("list 10,000 admins, vendor limits, 250 ms", Bench::large_list),
    ];
    for (name, benchmark) in all.iter().filter(|(name, _)| name.contains(filter)) {
        println!("\n{name}\n{:14} seconds   CPU s peak MB requests  429s activations", "");
        benchmark(&bench)?;
    }
    Ok(())
}

fn show(who: &str, measurement: Measurement) -> Measurement {
    println!("  {who:<12}{measurement}");
    measurement
}

enum Target {
    AtMost(f64),
    AtLeast(f64),
    Exactly(f64),
}

fn judge(value: f64, what: &str, target: Target) {
    let (is_met, bound) = match target {
        AtMost(bound) => (value <= bound, format!("at most {bound}")),
        AtLeast(bound) => (value >= bound, format!("at least {bound}")),
        Exactly(count) => (value == count, count.to_string()),
    };
    println!(
        "  {} {} {what} (target: {bound})",
        if is_met { "met   " } else { "MISSED" },
        (value * 100.0).round() / 100.0
    );
}

fn ensure_lists(accounts: usize, measurements: [&Measurement; 2]) -> Result<()> {
    let counts = measurements.map(|measurement| measurement.output.matches("\"login\"").count());
    ensure!(counts == [accounts; 2], "{counts:?} accounts were listed, not {accounts}");
    Ok(())
}

impl Bench {
    /// Each run gets a fresh tenant, with its limits unspent.
    fn zia(&self, flags: &str, words: &str) -> Result<Measurement> {
        let tenant = self.sandbox.serve(flags)?;
        measure(tenant.aim(self.sandbox.zia(words)), &[tenant])
    }

    fn sdk(&self, flags: &str, steps: &Value) -> Result<Measurement> {
        let tenant = self.sandbox.serve(flags)?;
        measure(self.python.sdk(&self.sandbox, &tenant, steps), &[tenant])
    }

    fn mixed_changes(&self) -> Result<()> {
        let mut roster = "login,name,role,comments,state\n".to_owned();
        let mut steps = vec![json!(["accounts", {}])];
        for number in 1..=20 {
            let new = format!("new{number}@example.com");
            let [kept, gone] = [number, number + 20].map(|number| format!("admin{number:05}@example.com"));
            roster += &format!("{new},New,Read Only,,\n{kept},,,Reviewed,\n{gone},,,,absent\n");
            steps.extend([
                json!(["create", { "login": new, "name": "New", "role_id": 105 }]),
                json!(["update", { "login": kept, "comments": "Reviewed" }]),
                json!(["delete", { "login": gone }]),
            ]);
        }
        steps.push(json!(["activate", {}]));
        fs::write(self.sandbox.path("mixed.csv"), roster)?;

        let flags = format!("{VENDOR} --accounts 100");
        let zia = show("zia", self.zia(&flags, "apply mixed.csv --yes")?);
        let sdk = show("SDK", self.sdk(&flags, &steps.into())?);
        ensure!((zia.writes, sdk.writes) == (60, 60), "not every change was made");
        judge(zia.seconds / MIXED_FLOOR, "times the floor", AtMost(1.10));
        judge(zia.rate_limited as f64, "429s", AtMost(0.0));
        judge(zia.activations as f64, "activations", Exactly(1.0));
        println!("         {:.2} times faster than the SDK", sdk.seconds / zia.seconds);
        Ok(())
    }

    fn small_list(&self) -> Result<()> {
        let zia = show("zia", median(|| self.zia("", "admins list -o json"), |run| run.seconds)?);
        let sdk = show("SDK", median(|| self.sdk("", &json!([["accounts", {}]])), |run| run.seconds)?);
        ensure_lists(12, [&zia, &sdk])?;
        judge(sdk.seconds / zia.seconds, "times faster than the SDK", AtLeast(20.0));
        Ok(())
    }

    fn large_list(&self) -> Result<()> {
        let flags = format!("{VENDOR} --accounts 10000");
        let zia = show("zia", self.zia(&flags, "admins list -o json")?);
        let sdk = show("SDK", self.sdk(&flags, &json!([["accounts", {}]]))?);
        ensure_lists(10_000, [&zia, &sdk])?;
        judge(sdk.seconds / zia.seconds, "times faster than the SDK", AtLeast(1.5));
        judge(zia.seconds / LIST_FLOOR, "times the floor", AtMost(1.15));
        Ok(())
    }

    fn quiet_plan(&self) -> Result<()> {
        let plan = |rows: u64| {
            let flags = format!("--accounts {rows}");
            let _ = fs::remove_file(self.sandbox.path("all.csv"));
            self.zia(&flags, "export all.csv")?;
            let middle = median(|| self.zia(&flags, "plan all.csv --check"), |run| run.cpu_seconds)?;
            anyhow::Ok(show(&format!("{rows} rows"), middle))
        };
        let small = plan(1_000)?;
        let large = plan(10_000)?;
        judge(large.requests as f64 - small.requests as f64, "more requests for 9 more pages", AtMost(9.0));
        judge(large.megabytes, "MB", AtMost(100.0));
        judge(large.cpu_seconds / small.cpu_seconds, "times the CPU time of 1,000 rows", AtMost(12.0));
        Ok(())
    }

    fn many_reviews(&self) -> Result<()> {
        let review = |count: usize| {
            let tenants = (0..count).map(|_| self.sandbox.serve(VENDOR)).collect::<Result<Vec<_>>>()?;
            let profile = |(number, tenant): (usize, &Tenant)| {
                let secrets = "password: {env: ZIA_PASSWORD}, api_key: {env: ZIA_API_KEY}";
                format!(
                    "  t{number}: {{override_url: '{}', username: demo.admin@example.com, {secrets}}}\n",
                    tenant.url()
                )
            };
            let profiles: String = tenants.iter().enumerate().map(profile).collect();
            fs::write(self.sandbox.path("profiles.yaml"), format!("profiles:\n{profiles}"))?;
            let mut command = tenants[0].aim(self.sandbox.zia("review --all-profiles -o csv"));
            command.env("ZIA_PROFILES", "profiles.yaml");
            let run = show(&format!("{count} at once"), measure(command, &tenants)?);
            ensure!(
                run.output.matches("dormant; outside-domain").count() == count,
                "not every tenant was reviewed"
            );
            Ok(run.seconds)
        };
        let one = review(1)?;
        let hundred = review(100)?;
        judge(hundred / one, "times the time for one", AtMost(2.0));
        Ok(())
    }
}
