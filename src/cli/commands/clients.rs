//! `spinney client`

use clap::Subcommand;
use serde_json::json;

use crate::{
    cli::output::print_line,
    forge::{
        Caller, Forge,
        oauth::{NewClient, OAuthClient},
    },
    model::{Result, Secret},
};

#[derive(Subcommand)]
pub enum ClientCommand {
    /// Register an application, and print its id and secret as JSON. The secret is shown only once
    Add {
        /// What users see when it asks for their consent
        name: String,
        /// The user who manages it
        #[arg(long, value_name = "USER")]
        owner: String,
        /// Where users return with a code; repeat for more. The device flow needs none
        #[arg(long = "redirect-uri", value_name = "URI")]
        redirect_uris: Vec<String>,
        /// It runs where it cannot keep a secret, so it gets none and must use PKCE
        #[arg(long)]
        public: bool,
    },
    /// List a user's clients, a line each: id, kind, redirect addresses and name, separated by tabs
    List {
        /// Whose clients
        user: String,
    },
    /// Remove a client, and revoke every token that it was given
    Remove {
        /// Its id from `add` or `list`
        client_id: String,
    },
}

impl ClientCommand {
    pub async fn run(self, forge: &Forge) -> Result<()> {
        match self {
            Self::Add { name, owner, redirect_uris, public } => {
                let new = NewClient { name, redirect_uris, public };
                let (client, secret) =
                    forge.oauth.create_client(&forge.auth.act_as(&owner).await?, new).await?;
                let secret = secret.as_ref().map(Secret::expose);
                print_line(json!({ "client_id": client.uuid, "client_secret": secret }))
            }
            Self::List { user } => forge
                .oauth
                .clients(&forge.auth.act_as(&user).await?)
                .await?
                .iter()
                .try_for_each(print_client),
            Self::Remove { client_id } => {
                print_client(&forge.oauth.delete_client(&Caller::operator(), &client_id).await?)
            }
        }
    }
}

fn print_client(client: &OAuthClient) -> Result<()> {
    let kind = if client.is_public() { "public" } else { "confidential" };
    print_line(format_args!("{}\t{kind}\t{}\t{}", client.uuid, client.redirect_uris, client.name))
}
