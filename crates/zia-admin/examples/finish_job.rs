//! A job over HTTP that is cut off part-way, and a second run that finishes it.

use std::error::Error;
use std::path::Path;
use std::time::Duration;

use zia_admin::{ApplyOptions, Connection, FolderStore, Job, Report};
use zia_model::{AccountSpec, Intent};
use zia_sim::{Server, Sim, credentials};
use zia_transport::{Credentials, Endpoints, Http};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn connect(url: &str) -> Result<Connection> {
    let http = Http::direct(Endpoints::legacy_at(url)?)?;
    let login = Credentials::admin_login(credentials::USERNAME, credentials::PASSWORD, credentials::API_KEY)?;
    Ok(Connection::builder(http, login).with_tenant_name("sample").connect())
}

/// All that a program does, on its first run and on any later one.
async fn onboard(url: &str, folder: &Path) -> Result<Report> {
    let joiner =
        |number| AccountSpec::new(format!("joiner{number}@example.com")).name("Sample").role("Read Only");
    let joiners = [1, 2, 3].map(joiner).map(Intent::create_account);

    let connection = connect(url)?;
    let mut job = Job::open(connection.client(), FolderStore::new(folder), "March joiners");
    let approved = connection.client().rules().approve(job.plan(&joiners).await?)?;
    println!("resumed: {}; changes to make: {}", job.is_resumed(), approved.plan().changes().len());

    let report = job.run(&approved, ApplyOptions::default()).await?;
    connection.sign_out().await?;
    job.close();
    Ok(report)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let tenant = Sim::demo();
    let folder = tempfile::tempdir()?;
    let server = Server::bind(tenant.clone(), 0).await?;
    let url = server.url();
    tokio::spawn(server.run());

    // Dropping the run after its first write stands in for a crash.
    let first_write = async {
        while tenant.stats().writes == 0 {
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
    };
    tokio::select! {
        () = first_write => println!("cut off"),
        ended = onboard(&url, folder.path()) => return Err(format!("not cut off: {ended:?}").into()),
    }
    assert_eq!((tenant.stats().writes, tenant.stats().activations), (1, 0));

    let report = onboard(&url, folder.path()).await?;
    println!("activation: {}", report.activation().as_str());
    assert!(report.is_success());
    assert_eq!((tenant.stats().writes, tenant.stats().activations), (3, 1));
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
