//! What to do in Cloudflare's dashboard, where r2mint cannot.

use super::leak::{Home, LeakedParent};

/// Each front end adds the last step, which is to mark the parent as revoked.
pub(crate) fn steps_by_hand(LeakedParent { key_id, home, .. }: &LeakedParent) -> Vec<String> {
    let new_keys = match home {
        Home::Own(_) | Home::Unlisted => {
            return vec![format!(
                "In Cloudflare's dashboard, open the account's API tokens, and delete the one with the ID {key_id}."
            )];
        }
        Home::Profile(name) => format!("Save its keys: r2mint login {name}"),
        Home::Command(name) => {
            format!(
                "Put its secret where the command of {name} reads it, and its ID in that profile's access_key_id, in config.toml."
            )
        }
        Home::Elsewhere => {
            "Put its keys wherever the old ones are: variables, key files, servers, CI secrets.".into()
        }
    };

    vec![
        "In Cloudflare's dashboard, open R2 and its API tokens. Create one with the rights and buckets of the old one.".into(),
        new_keys,
        format!("Delete the old token, whose access key ID is {key_id}. If the leak cannot wait, do this first."),
    ]
}
