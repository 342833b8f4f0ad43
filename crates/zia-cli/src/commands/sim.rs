//! `zia sim`.

use std::path::PathBuf;
use std::time::Duration;

use zia_sim::{OmittedFields, Options, Server, Sim, credentials};

use crate::app::App;
use crate::args::{Format, sim as args};
use crate::environment;
use crate::environment::variable;
use crate::error::{CliError, Exit, Result};

pub(super) async fn run(app: &App, command: args::Sim) -> Result<Exit> {
    match command {
        args::Sim::Serve(args) => serve(app, args).await,
        args::Sim::Reset => {
            let path = if app.global.demo_zidentity {
                environment::zidentity_demo_state()?
            } else {
                environment::demo_state()?
            };
            if !app.global.dry_run {
                Sim::reset(&path).map_err(|error| CliError::unwritable(&path, error))?;
            }
            app.ui.note(&format!(
                "The demo company {} reset: {}",
                if app.global.dry_run { "would be" } else { "is" },
                path.display()
            ));
            Ok(Exit::Done)
        }
    }
}

async fn serve(app: &App, args: args::Serve) -> Result<Exit> {
    let unusable = |error| {
        CliError::usage(
            format!("cannot use the simulated tenant's state: {error}"),
            "Name another file, or start afresh with `zia sim reset`.",
        )
    };
    let sim = match args.state.clone().or_else(|| variable("ZIA_DEMO_STATE").map(PathBuf::from)) {
        Some(path) => {
            crate::files::ensure_fits(&path)?;
            Sim::open(path)
        }
        None if app.global.demo_zidentity => Sim::open(environment::zidentity_demo_state()?),
        None if app.global.demo => Sim::open(environment::demo_state()?),
        None => Ok(Sim::demo()),
    };
    let sim = sim
        .map_err(unusable)?
        .with_options(options(&args).with_zidentity(args.zidentity || app.global.demo_zidentity));
    if let Some(total) = args.accounts {
        sim.grow_to(total.into()).map_err(unusable)?;
    }

    let stopped = |error| {
        CliError::new(
            Exit::Failed,
            format!("cannot serve on port {}: {error}", args.port),
            "Choose another port, or leave --port out.",
        )
    };
    let server = Server::bind(sim, args.port).await.map_err(stopped)?;
    let variables = variables(&server.url(), args.sign_in);
    match app.ui.format {
        Format::Json => app
            .ui
            .print_bytes(format!("{}\n", variables.into_iter().collect::<serde_json::Value>()).as_bytes()),
        _ => app.ui.print(&variables.iter().map(|(name, value)| assignment(name, value)).collect::<String>()),
    }
    app.ui.note(&format!("Serving a simulated tenant at {}. Stop it with Ctrl-C.", server.url()));
    server.run().await.map(|()| Exit::Done).map_err(stopped)
}

/// For PowerShell on Windows, and for sh elsewhere.
fn assignment(name: &str, value: &str) -> String {
    if cfg!(windows) { format!("$env:{name} = '{value}'\n") } else { format!("export {name}='{value}'\n") }
}

fn options(args: &args::Serve) -> Options {
    let mut options = Options::default()
        .with_rate_limits(args.rate_limits)
        .with_latency(Duration::from_millis(args.latency.into()))
        .with_strict_rank(args.strict_rank)
        .with_password_login_listed(args.list_password_login)
        .with_omitted_fields(if args.omitted_fields == args::OmittedFields::Keep {
            OmittedFields::Keep
        } else {
            OmittedFields::Reset
        })
        .with_status_ids(!args.no_status_id)
        .with_token_lifetime(Duration::from_secs(args.token_lifetime.into()));
    if let Some(rows) = args.page_cap {
        options = options.with_page_cap(rows);
    }
    if let Some(percent) = args.random_faults {
        options = options.with_random_faults(args.seed, f64::from(percent) / 100.0);
    }
    for fault in &args.faults {
        options = options.with_fault(fault.clone());
    }
    options
}

/// Both sets are given, so that nothing left over from a real tenant is sent to the simulator or used instead of it.
fn variables(url: &str, sign_in: args::SignIn) -> Vec<(&'static str, String)> {
    let fixed = [
        ("ZIA_USERNAME", credentials::USERNAME),
        ("ZIA_PASSWORD", credentials::PASSWORD),
        ("ZIA_API_KEY", credentials::API_KEY),
        ("ZIA_CLOUD", "zscalerthree"),
        ("ZSCALER_CLIENT_ID", credentials::CLIENT_ID),
        ("ZSCALER_CLIENT_SECRET", credentials::CLIENT_SECRET),
        ("ZSCALER_VANITY_DOMAIN", "sample"),
        ("ZSCALER_USE_LEGACY_CLIENT", if sign_in == args::SignIn::Legacy { "true" } else { "false" }),
    ];
    let addresses =
        [("ZIA_OVERRIDE_URL", url.to_owned()), ("ZIA_TOKEN_URL", format!("{url}/oauth2/v1/token"))];
    addresses.into_iter().chain(fixed.map(|(name, value)| (name, value.to_owned()))).collect()
}
