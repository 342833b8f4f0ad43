//! Looking someone up, offboarding and certifying, on the library alone.

use zia_admin::{ApplyOptions, Client, Error, FolderStore, Receipt, ReviewOptions};
use zia_model::review::{CertificationStatus, Decision, OpenKind, SignOff};
use zia_model::{
    AccountSpec, Gap, Identity, Lookup, OffboardResult, Offboarding, Removal, Timestamp, Unseen,
};
use zia_sim::{Fault, FaultKind, Options, Sim};

const BOB: &str = "bob.sample@example.com";
const DAVE: &str = "dave.sample@example.com";
const NOBODY: &str = "nobody@example.com";

fn on_zidentity() -> Sim {
    Sim::demo().with_options(Options::default().with_zidentity(true))
}

fn of_rank_two() -> Sim {
    Sim::demo().with_options(Options::default().with_caller("alice.sample@example.com"))
}

async fn offboard(sim: &Sim, offboarding: Offboarding) -> Result<Receipt, Error> {
    let folder = tempfile::tempdir().unwrap();
    Client::new(sim.clone())
        .offboard(&offboarding, FolderStore::new(folder.path()), ApplyOptions::default())
        .await
}

#[tokio::test(start_paused = true)]
async fn a_lookup_is_found_absent_or_unseen_with_its_cause() {
    let whole = Client::new(Sim::demo()).reader().tenant().await.unwrap();
    assert!(
        matches!(whole.look_up(BOB), Lookup::Found(account) if matches!(account.identity(), Some(Identity::Zia(_))))
    );
    assert_eq!(whole.look_up(NOBODY), Lookup::Absent);

    let partial = Client::new(of_rank_two()).reader().tenant().await.unwrap();
    let Lookup::Unseen(Unseen::Hidden(cause)) = partial.look_up("breakglass@example.com") else { panic!() };
    assert!(matches!(cause.gaps(), [Gap::Rank(_)]));

    let linked = Client::new(on_zidentity()).reader().tenant().await.unwrap();
    let Lookup::Found(bob) = linked.look_up(BOB) else { panic!() };
    assert_eq!(bob.identity(), Some(Identity::ZIdentity("u1005sample".to_owned())));
}

#[tokio::test(start_paused = true)]
async fn a_receipt_says_how_an_offboarding_ended() {
    let sim = Sim::demo();
    let disabling = |login: &str| Offboarding::new(login, Removal::Disable);
    sim.inject(Fault::new(FaultKind::Refused));
    for (result, is_gone) in [
        (OffboardResult::Failed, false),
        (OffboardResult::Disabled, true),
        (OffboardResult::AlreadyDisabled, true),
    ] {
        let receipt = offboard(&sim, disabling(BOB)).await.unwrap();
        assert_eq!(
            (receipt.result(), receipt.result().is_gone(), receipt.role()),
            (result, is_gone, Some("Help Desk"))
        );
        assert_eq!(receipt.journal().is_some(), result == OffboardResult::Disabled);
    }

    assert!(matches!(offboard(&sim, disabling(NOBODY)).await, Err(Error::Refused(_))));
    let tolerant = disabling(NOBODY).with_absence_allowed(true);
    assert_eq!(offboard(&sim, tolerant.clone()).await.unwrap().result(), OffboardResult::NoSuchAdmin);
    assert!(matches!(offboard(&of_rank_two(), tolerant).await, Err(Error::MayKeepAccess(_))));

    let by_hand = offboard(&on_zidentity(), disabling(BOB)).await.unwrap();
    assert_eq!((by_hand.result(), by_hand.manual().len()), (OffboardResult::Manual, 1));
}

#[tokio::test(start_paused = true)]
async fn a_certification_says_what_is_certified_carried_out_and_open() {
    let (sim, folder) = (Sim::demo(), tempfile::tempdir().unwrap());
    let client = Client::new(sim.clone());
    let review = client.review(&ReviewOptions::new(Timestamp::now())).await.unwrap();
    let mut sign_off = SignOff::of(&review);
    for account in review.accounts() {
        let decision = if [BOB, DAVE].contains(&account.login()) {
            Decision::Remove(Removal::Delete)
        } else {
            Decision::Keep
        };
        sign_off = sign_off.with_decision(account, decision, "Sample Reviewer");
    }
    let store = || FolderStore::new(folder.path());
    let too_few =
        client.certify(&sign_off.clone().with_max_removals(1), store(), ApplyOptions::default()).await;
    assert!(matches!(too_few, Err(Error::Refused(_))));
    let unsigned = sign_off.clone().with_decision(&review.accounts()[0], Decision::Keep, " ");
    assert!(matches!(
        client.certify(&unsigned, store(), ApplyOptions::default()).await,
        Err(Error::Refused(_))
    ));

    client.create_account(AccountSpec::new("new@example.com").name("New").role("Read Only")).await.unwrap();
    sim.inject(Fault::new(FaultKind::Refused));
    let certification = client.certify(&sign_off, store(), ApplyOptions::default()).await.unwrap();

    let status_of =
        |login| certification.accounts().iter().find(|account| account.login() == login).unwrap().status();
    assert_eq!(
        [BOB, DAVE, "alice.sample@example.com"].map(status_of),
        [CertificationStatus::Open, CertificationStatus::CarriedOut, CertificationStatus::Certified]
    );
    let open: Vec<_> = certification.open().iter().map(|item| (item.login(), item.kind())).collect();
    assert_eq!(open, [(Some("new@example.com"), OpenKind::Unreviewed), (Some(BOB), OpenKind::NotCarriedOut)]);
}
