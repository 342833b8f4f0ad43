//! `zia users`, and the lists of groups, departments and locations.

use serde_json::json;
use zia_model::{Directory, Intent, Record, UserSpec, text};

use super::{list, never_unchanged, show};
use crate::app::App;
use crate::args::directory::{Entities, Users};
use crate::error::{Exit, Result};
use crate::output::views;
use crate::{change, prompt};

pub(super) async fn users(app: &App, command: Users) -> Result<Exit> {
    match command {
        Users::List { search } => {
            list(app, &views::USERS, async |connection| {
                Ok(connection.reader().users(search.as_deref()).await?.iter().map(views::user).collect())
            })
            .await
        }
        Users::Get { user } => show(app, &Record::User(app.connect()?.reader().find_user(&user).await?)),
        Users::Create { email, name, groups, department, comments, password_stdin } => {
            let mut spec = comments.into_iter().fold(
                UserSpec::new(email).name(name).groups(groups).department(department),
                UserSpec::comments,
            );
            spec = prompt::password(app, password_stdin, true)?.into_iter().fold(spec, UserSpec::password);
            change::single(app, Intent::create_user(spec), false, never_unchanged).await
        }
    }
}

pub(super) async fn entities(
    app: &App,
    directory: Directory,
    Entities::List { search }: Entities,
) -> Result<Exit> {
    let part = text::fold(&search.unwrap_or_default());
    list(app, &views::ENTITIES, async |connection| {
        let mut entities = connection.reader().directory(directory).await?;
        entities.retain(|entity| text::fold(entity.name()).contains(&part));
        entities.sort_by_cached_key(|entity| text::fold(entity.name()));
        Ok(entities.iter().map(|entity| json!(entity)).collect())
    })
    .await
}
