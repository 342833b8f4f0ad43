//! `zia api-clients`.

use zia_admin::{Error, ServiceErrorKind};
use zia_transport::ErrorKind;

use super::list;
use crate::app::App;
use crate::error::{CliError, Exit, Result};

pub(super) async fn run(app: &App) -> Result<Exit> {
    list(app, async |connection| {
        let clients = connection.reader().api_clients().await.map_err(|error| explained(&error))?;
        let undecided = clients.iter().filter(|client| !client.possible_roles().is_empty());
        connection.ui.warn_of_each(undecided.map(|client| {
            format!(
                "{}: ZIdentity does not say in which tenant it has the role {}",
                client.name(),
                client.possible_roles().join(" and ")
            )
        }));
        Ok(clients)
    })
    .await
}

fn explained(error: &Error) -> CliError {
    let is_refused = match error {
        Error::Transport(error) => error.kind() == ErrorKind::Unsupported,
        Error::Service(service) => {
            let refusals =
                [ServiceErrorKind::Unauthorized, ServiceErrorKind::Forbidden, ServiceErrorKind::NotFound];
            service.is_from_zidentity() && refusals.contains(&service.kind())
        }
        _ => false,
    };
    if !is_refused {
        return error.into();
    }
    CliError::new(
        Exit::Failed,
        format!("only ZIdentity lists API clients, and they could not be read there: {error:#}"),
        "On a ZIdentity tenant, sign in through OneAPI with a client whose ZIdentity role may view API Clients & Resources.",
    )
}
