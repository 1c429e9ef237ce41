//! `--env-file` with the files that people already have.

use crate::support::*;

const OWN: &str = "R2_ACCOUNT_ID=<account>\nR2_ACCESS_KEY_ID=<id>\nR2_SECRET_ACCESS_KEY=<secret>\n";
const REMOTES: &str = "[drive]\ntype = drive\ntoken = {\"a\":\"b\"}\n\n\
    [aws]\ntype = s3\nprovider = AWS\naccess_key_id = <other>\nsecret_access_key = <secret>\n\n\
    ; ours\n[my r2]\ntype = s3\nprovider = Cloudflare\naccess_key_id = <id>\nsecret_access_key = <secret>\n\
    endpoint = https://<eu>\n\n[vault]\ntype = crypt\nremote = my r2:vault\n";

fn pair(prefix: &str, id: &str) -> String {
    format!("{prefix}ACCESS_KEY_ID={id}\n{prefix}SECRET_ACCESS_KEY=<secret>\n")
}

fn spelt_out(template: &str) -> String {
    template
        .replace("<eu>", "<account>.eu.r2.cloudflarestorage.com")
        .replace("<host>", "<account>.r2.cloudflarestorage.com")
        .replace("<account>", ACCOUNT_ID)
        .replace("<id>", ACCESS_KEY_ID)
        .replace("<other>", &"1".repeat(32))
        .replace("<secret>", SECRET)
}

fn sandbox_with(content: impl AsRef<[u8]>) -> Sandbox {
    // Nothing here sends a request, and the host that is signed for is what is tested.
    let sandbox = Sandbox::new().without_parent().without(&["R2_ENDPOINT"]);
    sandbox.write("keys", content);
    sandbox
}

fn mint_from(template: &str) -> Ran {
    let ran =
        sandbox_with(spelt_out(template)).run("mint --bucket logs --scope object-read-only --env-file keys");
    assert!(!ran.err.contains(SECRET), "{}", ran.err);
    ran
}

#[track_caller]
fn signs_for(host: &str, template: &str) -> Ran {
    let ran = mint_from(template);
    let claims = ran.clone().claims();
    assert_eq!(claims["aud"], spelt_out(host), "{template}");
    assert_eq!(token_in(&ran.out), token_with(&claims), "another secret signed: {template}");
    assert_eq!(claims["iss"], ACCESS_KEY_ID, "{template}");
    ran
}

#[test]
fn a_jurisdiction_is_read_however_it_is_given() {
    for more in [
        "R2_JURISDICTION=eu",
        "R2_ENDPOINT_URL=https://<eu>",
        "R2_ENDPOINT=https://${R2_ACCOUNT_ID}.eu.r2.cloudflarestorage.com",
        "R2_ENDPOINT=\"https://$R2_ACCOUNT_ID.${PLACE:-eu}.r2.cloudflarestorage.com/logs\"",
        "R2_JURISDICTION=eu\nR2_ENDPOINT=https://<eu>",
    ] {
        assert_eq!(signs_for("<eu>", &format!("{OWN}{more}")).err, "", "{more}");
    }
    signs_for("<eu>", &format!("{OWN}UPLOAD_URL=https://logs.<eu>/a?b")).says("comes from UPLOAD_URL");
    signs_for("<host>", &format!("{OWN}R2_JURISDICTION=auto"));
    signs_for("<host>", &format!("{OWN}R2_JURISDICTION=eu\nR2_ENDPOINT=<host>")).says("eu is not used");
    signs_for("<host>", &format!("{OWN}R2_ENDPOINT_URL=https://pub-1.r2.dev"))
        .says("R2_ENDPOINT_URL is not used");
    mint_from(&format!("{OWN}R2_JURISDICTION=europe")).refuses("keys:4: unknown jurisdiction");
    mint_from(&format!("{OWN}R2_ENDPOINT=https://${{HOME}}.r2.cloudflarestorage.com"))
        .refuses("refers to HOME");
}

#[test]
fn what_belongs_to_other_programs_is_passed_over() {
    let pem = "CLOUDFLARE_SIGNING_KEY=\"-----BEGIN KEY-----\nR2_ACCESS_KEY_ID=<other>\n-----END KEY-----\"\n";
    for more in [pem, "R2_NOTE='it''s'\nJSON='{\n  \"a\": 1\n}'", "R2_PUBLIC_URL=$(hostname)\nPORT=1\nPORT=2"]
    {
        assert_eq!(signs_for("<host>", &format!("{OWN}{more}")).err, "", "{more}");
    }

    let sandbox = sandbox_with([b"# cl\xe9s\nNAME=Caf\xe9\n", spelt_out(OWN).as_bytes()].concat());
    assert_eq!(sandbox.run("mint drop-box --env-file keys").claims()["iss"], ACCESS_KEY_ID);
    let sandbox = sandbox_with([spelt_out(OWN).as_bytes(), b"R2_ENDPOINT=https://caf\xe9.invalid"].concat());
    sandbox.run("mint drop-box --env-file keys").refuses("keys:4");
}

#[test]
fn an_applications_own_names_are_read_and_named() {
    for (template, name) in [
        (pair("S3_", "<id>") + "S3_ENDPOINT=https://<eu>", "S3_SECRET_ACCESS_KEY"),
        (pair("MY_APP_", "<id>") + "FILES=<eu>/logs\nSTRIPE_KEY=a\nSTRIPE_SECRET=b", "FILES"),
        (
            pair("AWS_", "<id>") + "AWS_ENDPOINT_URL_S3=https://<eu>\nAWS_ACCOUNT_ID=123456789012",
            "AWS_ACCESS_KEY_ID",
        ),
        (
            pair("CLOUDFLARE_", "<id>") + "CLOUDFLARE_ACCOUNT_ID=<account>\nCLOUDFLARE_JURISDICTION=eu",
            "JURISDICTION",
        ),
        (
            "STORAGE_ACCESS_KEY=<id>\nSTORAGE_SECRET_KEY=<secret>\nSTORAGE_URL=https://<eu>".into(),
            "STORAGE_ACCESS_KEY",
        ),
        (pair("S3_", "<id>") + &pair("AWS_", "${S3_ACCESS_KEY_ID}") + "URL=https://<eu>", "S3_ACCESS_KEY_ID"),
        (pair("AWS_", "AKIAMADEUPMADEUP0000") + &pair("S3_", "<id>") + "URL=https://<eu>", "Amazon's"),
        (
            pair("AWS_", "").replace("<secret>", "") + &pair("S3_", "<id>") + "URL=https://<eu>",
            "set but empty",
        ),
    ] {
        signs_for("<eu>", &template).says("the parent comes from").says(name);
    }
    signs_for("<host>", &format!("{OWN}{}", pair("S3_", "<other>")))
        .says("R2_ACCESS_KEY_ID and S3_ACCESS_KEY_ID differ");
}

#[test]
fn a_file_with_two_readings_is_refused() {
    let two_pairs = pair("S3_", "<id>") + &pair("BACKUP_", "<other>") + "S3_ENDPOINT=https://<host>";
    mint_from(&two_pairs).refuses("S3_ACCESS_KEY_ID and BACKUP_ACCESS_KEY_ID");
    mint_from(&(pair("S3_", "<id>") + "A=https://<host>\nB=https://<eu>"))
        .refuses("A and B name different hosts");
    mint_from(&pair("S3_", "<id>")).refuses("its account is not");
    mint_from(&(pair("S3_", "") + "S3_ENDPOINT=<host>")).refuses("S3_ACCESS_KEY_ID is not");
}

#[test]
fn rclone_conf_gives_its_one_cloudflare_remote() {
    signs_for("<eu>", REMOTES).says("[my r2]");
    signs_for("<eu>", &REMOTES.replace("= Cloudflare", "= Other"));
    mint_from(&REMOTES.replace("= AWS", "= Cloudflare")).refuses("[aws] and [my r2]");
    mint_from("[drive]\ntype = drive").refuses("no remote in this file is Cloudflare's");
    mint_from("[r2]\ntype = s3\nprovider = Cloudflare\nenv_auth = true").refuses("[r2] holds no keys");
    mint_from("# Encrypted rclone configuration File\n\nRCLONE_ENCRYPT_V0:\nabc=").refuses("encrypted");
}

#[test]
fn a_name_that_is_set_twice_is_warned_of() {
    signs_for("<host>", &format!("R2_ACCESS_KEY_ID=<other>\n{OWN}"))
        .says("keys:3: R2_ACCESS_KEY_ID is set twice");
    assert_eq!(signs_for("<host>", &format!("{OWN}{OWN}")).err, "");
}

#[test]
fn login_and_the_builder_read_the_same_files() {
    let eu = spelt_out("<eu>");
    for template in [REMOTES, &format!("{OWN}R2_JURISDICTION=eu")] {
        let sandbox = sandbox_with(spelt_out(template));
        sandbox.run("login a --store file --env-file keys").ok();
        sandbox.pipe("login b --store file", spelt_out(template)).ok();
        for profile in ["a", "b"] {
            assert_eq!(sandbox.run(&format!("mint drop-box --profile {profile}")).claims()["aud"], eu);
        }
    }
    sandbox_with(spelt_out(REMOTES)).builder("edit drop-box --env-file keys").sees("comes from [my r2]");
}
