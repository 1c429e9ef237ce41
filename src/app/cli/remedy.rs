//! Each remedy as a flag or a command.

use crate::error::Remedy;

pub(super) fn words(Remedy { words, subject }: &Remedy, finding_name: &str) -> String {
    let words = match *words {
        Remedy::GIVE_VALUE => return format!("give it: --var {subject}=VALUE"),
        Remedy::CHOOSE_FORMAT => return format!("use --format {subject}"),
        Remedy::ROTATE => return format!("run r2mint rotate {subject}"),
        Remedy::ACCEPT => return format!("put {subject} in the policy, or give --accept {finding_name}"),
        Remedy::FORCE => "give --force",
        Remedy::CHOOSE_NAME => "give the new one another --name",
        Remedy::OUTLIVE_TTL => "r2mint exec --gateway keeps a long job going",
        Remedy::MINT_LOCALLY => "mint with --via local",
        Remedy::MINT_BY_API => "mint with --via api",
        Remedy::VERIFY_FOR_LONGER => "verify with a longer TTL: --ttl 1m",
        Remedy::VERIFY_GRANTED_WRITE => "--write tries it on new keys, and removes them",
        Remedy::VERIFY_FORBIDDEN_WRITE => "--write tries it on a new key",
        Remedy::SAVE_PROFILE => "save the parent with r2mint login",
        Remedy::KEEP_SECRET_ELSEWHERE => "run r2mint login with --secret-command or --store file",
        Remedy::KEEP_VARIABLES => "--varying variable keeps the variable",
        Remedy::VARY_DATES => "; --varying variable or --varying folder does that",
        Remedy::HASH_API_TOKEN => "r2mint login converts it",
        Remedy::GIVE_OUTPUT_OF => return format!("use --env-file <({subject})"),
        other => other,
    };
    words.to_owned()
}
