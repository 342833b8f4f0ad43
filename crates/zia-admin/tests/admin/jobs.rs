//! A job knows what it was for, and its failures can be matched.

use std::error::Error as _;
use std::path::Path;
use std::time::Duration;

use zia_admin::{ApplyOptions, Client, Error, FolderStore, Job, JobStore, Report};
use zia_model::journal::Journal;
use zia_model::{AccountSpec, Intent, Password, Problem};
use zia_sim::{Fault, FaultKind, Sim};
use zia_transport::Patience;

const BOB: &str = "bob.sample@example.com";
const CAROL: &str = "carol.sample@example.com";
const DAVE: &str = "dave.sample@example.com";
const JOINER: &str = "joiner@example.com";

struct Night {
    report: Report,
    warnings: Vec<Problem>,
    journal: Option<String>,
}

/// A run that is never closed, as when its process dies.
async fn night(sim: &Sim, folder: &Path, intents: &[Intent]) -> Night {
    let client = Client::new(sim.clone());
    let mut job = Job::open(&client, FolderStore::new(folder), "nightly leavers");
    let approved = client.rules().approve(job.plan(intents).await.unwrap()).unwrap();
    let report = job.run(&approved, ApplyOptions::default().with_keep_going(true)).await.unwrap();
    Night { report, warnings: approved.warnings().to_vec(), journal: job.journal().map(str::to_owned) }
}

fn has(sim: &Sim, login: &str) -> bool {
    sim.state().unwrap()["accounts"].as_array().unwrap().iter().any(|account| account["loginName"] == login)
}

fn deleting(logins: &[&str]) -> Vec<Intent> {
    logins.iter().map(|login| Intent::delete_account(*login)).collect()
}

fn joiner() -> AccountSpec {
    AccountSpec::new(JOINER).name("Sample Joiner").role("Read Only")
}

fn notes_in(folder: &Path) -> Vec<std::path::PathBuf> {
    folder.join("unfinished").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[tokio::test(start_paused = true)]
async fn other_intents_after_an_unclosed_run_are_carried_out_with_a_journal_of_their_own() {
    let (sim, folder) = (Sim::demo(), tempfile::tempdir().unwrap());
    let first = night(&sim, folder.path(), &deleting(&[BOB])).await;
    let second = night(&sim, folder.path(), &deleting(&[DAVE])).await;

    assert!(second.report.is_success() && !has(&sim, DAVE));
    assert_ne!(first.journal, second.journal);
    let journal = Journal::parse(&std::fs::read_to_string(second.journal.unwrap()).unwrap()).unwrap();
    let undo = Client::new(sim).reader().plan_undo(&journal).await.unwrap();
    assert_eq!(undo.changes().iter().map(|change| change.subject()).collect::<Vec<_>>(), [DAVE]);
}

#[tokio::test(start_paused = true)]
async fn a_leaver_whom_the_earlier_run_removed_may_be_named_again() {
    let (sim, folder) = (Sim::demo(), tempfile::tempdir().unwrap());
    night(&sim, folder.path(), &deleting(&[BOB])).await;
    for logins in [&[BOB, DAVE][..], &[BOB, DAVE, CAROL], &[CAROL, BOB]] {
        assert!(night(&sim, folder.path(), &deleting(logins)).await.report.is_success());
        assert!(logins.iter().all(|login| !has(&sim, login)));
    }
}

#[tokio::test(start_paused = true)]
async fn the_earlier_runs_removals_and_activation_are_owed_and_its_grants_are_only_named() {
    let (sim, folder) = (Sim::demo(), tempfile::tempdir().unwrap());
    sim.inject(Fault::new(FaultKind::Refused).on("DELETE /adminUsers/{id}").skip(1));
    sim.inject(Fault::new(FaultKind::Refused).on("POST /adminUsers"));
    sim.inject(Fault::new(FaultKind::Refused).on("POST /status/activate"));
    let mut intents = deleting(&[BOB, CAROL]);
    intents.push(Intent::create_account(joiner()));
    assert!(!night(&sim, folder.path(), &intents).await.report.is_success());
    assert!(has(&sim, CAROL) && !has(&sim, JOINER));

    let second = night(&sim, folder.path(), &deleting(&[DAVE])).await;
    assert!(second.report.is_success());
    assert!(!has(&sim, CAROL) && !has(&sim, DAVE) && !has(&sim, JOINER));
    assert!(
        second
            .warnings
            .iter()
            .any(|warning| (warning.id(), warning.subject()) == ("left-undone", Some(JOINER)))
    );
    assert_eq!(sim.state().unwrap()["status"], "ACTIVE");
}

#[tokio::test(start_paused = true)]
async fn what_is_asked_now_comes_before_what_was_left_undone() {
    let (sim, folder) = (Sim::demo(), tempfile::tempdir().unwrap());
    sim.inject(Fault::new(FaultKind::Refused).on("write").skip(1));
    night(&sim, folder.path(), &deleting(&[BOB, CAROL])).await;

    let staying = [Intent::update_account(AccountSpec::new(CAROL).comments("Staying"))];
    let second = night(&sim, folder.path(), &staying).await;
    assert!(second.report.is_success() && has(&sim, CAROL));
    assert_eq!(left_undone(&second.warnings), [CAROL]);
}

fn left_undone(warnings: &[Problem]) -> Vec<&str> {
    warnings.iter().filter(|warning| warning.id() == "left-undone").filter_map(Problem::subject).collect()
}

#[tokio::test(start_paused = true)]
async fn a_saved_plan_or_one_made_elsewhere_names_what_was_left_and_has_its_own_journal() {
    for is_saved in [true, false] {
        let (sim, folder) = (Sim::demo(), tempfile::tempdir().unwrap());
        sim.inject(Fault::new(FaultKind::Refused).on("write").skip(1));
        let first = night(&sim, folder.path(), &deleting(&[BOB, CAROL])).await;

        let client = Client::new(sim.clone());
        let mut job = Job::open(&client, FolderStore::new(folder.path()), "nightly leavers");
        let mut plan = client.reader().plan(&deleting(&[DAVE])).await.unwrap();
        if is_saved {
            plan = job.plan_saved(&plan.save()).await.unwrap();
        }
        let report = job.run(&client.rules().approve(plan).unwrap(), ApplyOptions::default()).await.unwrap();
        assert_eq!(left_undone(report.warnings()), [CAROL]);
        assert_ne!(job.journal(), first.journal.as_deref());
    }
}

#[tokio::test(start_paused = true)]
async fn a_manual_step_does_not_hide_what_else_was_left() {
    const PARTNER: &str = "sdwan.client@example.com";
    let (sim, folder) = (
        Sim::demo().with_options(zia_sim::Options::default().with_zidentity(true)),
        tempfile::tempdir().unwrap(),
    );
    sim.inject(Fault::new(FaultKind::Refused).on("DELETE /adminUsers/{id}"));
    let mut intents = deleting(&[BOB, PARTNER]);
    intents.push(Intent::update_account(AccountSpec::new("privacy.auditor@example.com").comments("Seen")));
    assert!(!night(&sim, folder.path(), &intents).await.report.is_success());

    let second = night(&sim, folder.path(), &deleting(&[CAROL])).await;
    assert!(!has(&sim, PARTNER));
    assert_eq!(left_undone(&second.warnings), [BOB]);
}

#[tokio::test(start_paused = true)]
async fn a_note_without_a_fingerprint_serves_the_same_intents_and_others() {
    for logins in [[BOB], [DAVE]] {
        let (sim, folder) = (Sim::demo(), tempfile::tempdir().unwrap());
        night(&sim, folder.path(), &deleting(&[BOB])).await;
        for path in notes_in(folder.path()) {
            let mut note: serde_json::Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
            note.as_object_mut().unwrap().remove("request").unwrap();
            std::fs::write(path, note.to_string()).unwrap();
        }
        let client = Client::new(sim.clone());
        let mut job = Job::open(&client, FolderStore::new(folder.path()), "nightly leavers");
        let misspelt = job.plan(&deleting(&[logins[0], "typo@example.com"])).await.unwrap();
        assert!(client.rules().approve(misspelt).is_err());

        assert!(night(&sim, folder.path(), &deleting(&logins)).await.report.is_success());
        assert!(!has(&sim, logins[0]));
    }
}

#[tokio::test(start_paused = true)]
async fn a_fingerprint_is_stable_and_says_nothing_of_a_password() {
    let mut fingerprints = Vec::new();
    for password in ["First-Passw0rd!", "Other-Passw0rd!"] {
        let folder = tempfile::tempdir().unwrap();
        let spec = joiner().password_login(true).password(Password::new(password));
        night(&Sim::demo(), folder.path(), &[Intent::create_account(spec)]).await;
        let note: serde_json::Value =
            serde_json::from_slice(&std::fs::read(&notes_in(folder.path())[0]).unwrap()).unwrap();
        fingerprints.push(note["request"].clone());
    }
    assert_eq!(fingerprints, ["5985aa0a93368c48", "5985aa0a93368c48"]);
}

#[tokio::test(start_paused = true)]
async fn a_lock_that_is_held_is_no_transport_error() {
    let folder = tempfile::tempdir().unwrap();
    let sim = Sim::demo();
    night(&sim, folder.path(), &deleting(&[BOB])).await;
    let key = folder.path().join("turns").read_dir().unwrap().next().unwrap().unwrap().file_name();
    let _held = FolderStore::new(folder.path()).try_turn(key.to_str().unwrap()).unwrap();

    let client = Client::new(sim).with_patience(Patience::default().with_max_wait(Duration::from_secs(1)));
    let mut job = Job::open(&client, FolderStore::new(folder.path()), "another");
    let approved = client.rules().approve(job.plan(&deleting(&[DAVE])).await.unwrap()).unwrap();
    assert!(matches!(job.run(&approved, ApplyOptions::default()).await, Err(Error::Busy)));
}

#[tokio::test(start_paused = true)]
async fn a_wrapped_error_is_the_source_and_is_shown_once() {
    let sim = Sim::demo();
    sim.inject(Fault::new(FaultKind::LostReply));
    sim.inject(Fault::new(FaultKind::ServerError).on("GET /adminUsers/{id}").skip(1).always());
    let error = Client::new(sim).delete_account(BOB).await.unwrap_err();

    let cause = error.source().unwrap().downcast_ref::<Error>().unwrap();
    assert!(matches!((&error, cause), (Error::Unconfirmed(_), Error::Service(_))));
    assert!(!error.to_string().contains(&cause.to_string()));
    assert_eq!(format!("{error:#}"), format!("{error}: {cause}"));
}

#[tokio::test(start_paused = true)]
async fn one_job_that_runs_twice_takes_up_what_its_first_run_left() {
    let (sim, folder) = (Sim::demo(), tempfile::tempdir().unwrap());
    sim.inject(Fault::new(FaultKind::Refused).on("write").skip(1));
    let client = Client::new(sim.clone());
    let mut job = Job::open(&client, FolderStore::new(folder.path()), "nightly leavers");
    for logins in [&[BOB, CAROL][..], &[DAVE]] {
        let approved = client.rules().approve(job.plan(&deleting(logins)).await.unwrap()).unwrap();
        let _ = job.run(&approved, ApplyOptions::default()).await.unwrap();
    }
    assert!(!has(&sim, CAROL) && !has(&sim, DAVE));

    assert!(job.plan(&deleting(&[DAVE])).await.unwrap().changes().is_empty());
    job.close();
    assert!(notes_in(folder.path()).is_empty());
}
