//! Testing offline: the same code runs on a simulated tenant, and then on a recording of that run.

use std::sync::Arc;

use zia_admin::{AccountQuery, Error, Reader};
use zia_sim::Sim;
use zia_transport::{Recorder, Replay, Transport};

/// The code under test. In production it would get its reader from a `Connection`.
async fn disabled_logins(transport: impl Transport + 'static) -> Result<Vec<String>, Error> {
    let listing = Reader::new(transport).accounts(&AccountQuery::default()).await?;
    Ok(listing
        .accounts()
        .iter()
        .filter(|account| account.is_disabled())
        .map(|account| account.login().to_owned())
        .collect())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let recorder = Arc::new(Recorder::new(Sim::demo()));
    let simulated = disabled_logins(Arc::clone(&recorder)).await?;

    // `Fixture::save` and `Fixture::load` keep a recording between runs.
    let replayed = disabled_logins(Replay::new(recorder.fixture())).await?;

    assert_eq!(simulated, ["frank.sample@example.com"]);
    assert_eq!(replayed, simulated);
    println!("disabled: {}", replayed.join(", "));
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
