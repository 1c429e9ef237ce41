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
    mint_from(&format!("{OWN}R2_JURISDICTION=eu\nR2_ENDPOINT=<host>")).refuses("names the default host");
    mint_from(&format!("{OWN}R2_ENDPOINT_URL=https://pub-1.r2.dev")).refuses("R2_ENDPOINT_URL: the URL is");
    signs_for("r2.invalid", &format!("{OWN}R2_TEST_ENDPOINT=http://r2.invalid"));
    mint_from(&format!("{OWN}R2_JURISDICTION=europe")).refuses("keys:4: unknown jurisdiction");
    mint_from(&format!("{OWN}R2_ENDPOINT=https://${{HOME}}.r2.cloudflarestorage.com"))
        .refuses("refers to HOME");
}

#[test]
fn what_belongs_to_other_programs_is_ignored() {
    let pem = "CLOUDFLARE_SIGNING_KEY=\"-----BEGIN KEY-----\nR2_ACCESS_KEY_ID=<other>\n-----END KEY-----\"\n";
    for more in [pem, "R2_NOTE='it''s'\nJSON='{\n  \"a\": 1\n}'", "R2_PUBLIC_URL=$(hostname)\nPORT=1\nPORT=2"]
    {
        assert_eq!(signs_for("<host>", &format!("{OWN}{more}")).err, "", "{more}");
    }

    let sandbox = sandbox_with([b"# cl\xe9s\nNAME=Caf\xe9\n", spelt_out(OWN).as_bytes()].concat());
    assert_eq!(sandbox.run("mint example:drop-box --env-file keys").claims()["iss"], ACCESS_KEY_ID);
    let sandbox = sandbox_with([spelt_out(OWN).as_bytes(), b"R2_ENDPOINT=https://caf\xe9.invalid"].concat());
    sandbox.run("mint example:drop-box --env-file keys").refuses("keys:4");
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
fn a_name_that_is_set_twice_is_refused() {
    mint_from(&format!("R2_ACCESS_KEY_ID=<other>\n{OWN}")).refuses("keys:3: R2_ACCESS_KEY_ID is set twice");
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
            assert_eq!(
                sandbox.run(&format!("mint example:drop-box --profile {profile}")).claims()["aud"],
                eu
            );
        }
    }
    sandbox_with(spelt_out(REMOTES))
        .builder("edit example:drop-box --env-file keys")
        .sees("comes from [my r2]");
}

const AMAZONS: &str = "aws_access_key_id = AKIAMADEUPMADEUP0000\naws_secret_access_key = made-up\n";
const BARE: &str = "access_key_id = <id>\nsecret_access_key = <secret>\n";

#[test]
fn each_section_is_read_alone() {
    let r2 = format!("[r2]\n{}endpoint_url = https://<eu>\n", pair("aws_", "<id>"));
    let elsewhere = format!("[minio]\n{}endpoint_url = http://localhost:9000\n", pair("aws_", "minio"));
    for other in [format!("[default]\n{AMAZONS}"), format!("[default\n{AMAZONS}"), elsewhere] {
        signs_for("<eu>", &format!("{r2}{other}")).says("comes from [r2]");
        signs_for("<eu>", &format!("{other}{r2}")).says("comes from [r2]");
    }

    // Neither a key nor a host is borrowed from a neighbour.
    mint_from("[a]\nR2_ACCESS_KEY_ID=<id>\nR2_ACCOUNT_ID=<account>\n[b]\nR2_SECRET_ACCESS_KEY=<secret>")
        .refuses("is set, but");
    mint_from(&format!("[a]\n{BARE}[b]\nendpoint = https://<eu>")).refuses("its account is not");
    for unused in ["R2_JURISDICTION=eu", "endpoint = https://<eu>"] {
        mint_from(&format!("[a]\n{OWN}[b]\n{unused}")).refuses("names the eu jurisdiction");
        assert_eq!(signs_for("<host>", &format!("[a]\n{OWN}[b]\n{AMAZONS}{unused}")).err, "");
    }

    // Headings that only arrange a `.env` lose it nothing.
    let keys = format!("[Keys]\n{}", pair("R2_", "<id>"));
    signs_for("<eu>", &format!("[Account]\nR2_ACCOUNT_ID=<account>\n{keys}[More]\nR2_JURISDICTION=eu"))
        .says("[Account] is used");
    mint_from(&format!("[a]\nR2_ACCOUNT_ID=<account>\n[b]\nR2_ACCOUNT_ID=<other>\n{keys}"))
        .refuses("its account is not");

    let staging = OWN.replace("<id>", "<other>");
    mint_from(&format!("[prod]\n{OWN}[staging]\n{staging}")).refuses("several parents: [prod] and [staging]");
    mint_from(&format!("[prod]\n{OWN}[eu]\n{OWN}R2_JURISDICTION=eu")).refuses("several parents");
    mint_from(&format!("[prod]\n{OWN}[staging]\nR2_ACCESS_KEY_ID=\nR2_SECRET_ACCESS_KEY="))
        .refuses("set but empty");
    signs_for("<host>", &format!("[prod]\n{OWN}[staging]\n{OWN}"));
}

#[test]
fn a_block_is_a_section_and_takes_settings_from_those_around_it() {
    let yaml = "  access_key_id: <id>\n  secret_access_key: <secret>\n";
    let amazons = "amazon:\n  access_key_id: AKIAMADEUPMADEUP0000\n  secret_access_key: made-up\n";
    let quoted = "access_key = \"<id>\"\nsecret_key = \"<secret>\"\n";

    for template in [
        format!("cloudflare:\n{yaml}  endpoint: https://<eu>\n{amazons}"),
        format!("base: &base\n  endpoint: https://<eu>\n{amazons}prod:\n  <<: *base\n{yaml}"),
        format!(
            "backend \"s3\" {{\n{quoted}endpoints = {{\ns3 = \"https://<eu>\"\n}}\n}}\nprovider \"aws\" {{\n{AMAZONS}}}"
        ),
        format!("[profile r2]\n{BARE}services = mine\n[services mine]\ns3 =\n  endpoint_url = https://<eu>"),
        format!(
            "account_id = \"<account>\"\nendpoint = \"https://app.example\"\n[r2]\n{BARE}jurisdiction = \"eu\""
        ),
        format!(
            "account_id = '<other>'\n[env.a]\naccount_id = '<account>'\n[env.a.vars]\n{BARE}jurisdiction = 'eu'"
        ),
        format!(
            "R2_ACCOUNT_ID=<account>\n[ -f .local ] && . ./.local\n{BARE}[ -n \"$CI\" ]\njurisdiction=eu"
        ),
        format!("[env.a]\naccount_id = '<account>'\n[env.a.vars]\n{quoted}jurisdiction = 'eu'"),
        "services:\n  app:\n    environment:\n      - \"R2_ACCESS_KEY_ID=<id>\"\n      - 'R2_SECRET_ACCESS_KEY=<secret>'\n      - R2_ENDPOINT=https://<eu>".to_owned(),
        "r2 = { access_key = \"<id>\", secret_key = \"<secret>\", url = \"https://<eu>\" }".to_owned(),
    ] {
        signs_for("<eu>", &template);
    }
    mint_from(&format!("prod:\n{yaml}  account_id: <account>\ntest:\n{}", yaml.replace("<id>", "<other>")))
        .refuses("[prod] and [test]");
}

#[test]
fn one_rule_names_the_account_and_the_jurisdiction_for_all_keys() {
    for keys in ["R2_PARENT_", "R2_", "S3_", ""] {
        for prefix in ["R2_", "CLOUDFLARE_", "CF_", "CF_R2_", "CLOUDFLARE_R2_", keys] {
            for ending in ["JURISDICTION", "BUCKET_JURISDICTION"] {
                let file = format!("{}{prefix}ACCOUNT_ID=<account>\n{prefix}{ending}=eu", pair(keys, "<id>"));
                signs_for("<eu>", &file);

                if keys.starts_with("R2_") {
                    let file = spelt_out(&file);
                    let variables = file.lines().map(|line| line.split_once('=').unwrap());
                    let sandbox =
                        variables.fold(sandbox_with(""), |sandbox, (name, value)| sandbox.with(name, value));
                    assert_eq!(
                        sandbox.run("mint example:drop-box").claims()["aud"],
                        spelt_out("<eu>"),
                        "{file}"
                    );
                }
            }
        }
    }

    let keys = pair("R2_", "<id>");
    signs_for("<host>", &format!("{keys}CF_ACCOUNT_ID=<account>"))
        .says("the account comes from CF_ACCOUNT_ID");
    mint_from(&format!("{keys}CF_ACCOUNT_ID=<other>\nR2_ENDPOINT=<eu>")).refuses("and CF_ACCOUNT_ID differ");
    mint_from(&format!("{OWN}CF_JURISDICTION=europe")).refuses("CF_JURISDICTION: unknown jurisdiction");
    assert_eq!(signs_for("<host>", &format!("{OWN}ACCOUNT_ID=42\nCF_ENDPOINT=https://api.example")).err, "");
}

#[test]
fn an_account_that_the_file_lacks_comes_from_around_it() {
    let keys = spelt_out(&pair("R2_", "<id>"));
    let mint = |sandbox: &Sandbox| sandbox.run("mint example:drop-box --env-file keys");

    for name in ["R2_ACCOUNT_ID", "CLOUDFLARE_ACCOUNT_ID", "CF_ACCOUNT_ID"] {
        let sandbox = sandbox_with(&keys).with(name, ACCOUNT_ID);
        assert_eq!(mint(&sandbox).says(&format!("{name} in the environment")).claims()["sub"], ACCOUNT_ID);

        sandbox.run("login a --store file --env-file keys").ok();
        assert_eq!(sandbox.run("mint example:drop-box --profile a").claims()["sub"], ACCOUNT_ID);
    }

    let sandbox = sandbox_with(&keys);
    sandbox.write("wrangler.toml", format!("name = \"app\"\naccount_id = \"{ACCOUNT_ID}\""));
    assert_eq!(mint(&sandbox).says("ACCOUNT_ID in wrangler.toml").claims()["sub"], ACCOUNT_ID);

    // The file's own account stands. A jurisdiction beside it may have been meant for it.
    let sandbox = sandbox_with(spelt_out(OWN)).with("R2_ACCOUNT_ID", &"1".repeat(32));
    assert_eq!(mint(&sandbox).claims()["aud"], spelt_out("<host>"));
    mint(&sandbox.with("R2_JURISDICTION", "eu")).refuses("R2_JURISDICTION names the eu");
}

#[test]
fn a_jurisdiction_that_is_not_the_parents_is_refused() {
    let table = "[[r2_buckets]]\nbinding = \"A\"\nbucket_name = \"logs\"\njurisdiction = \"eu\"\n\
        [[r2_buckets]]\nbinding = \"B\"\nbucket_name = \"media\"\n";
    let inline = "r2_buckets = [\n{ binding = 'A', bucket_name = 'logs', jurisdiction = 'eu' },\n{ binding = 'B', bucket_name = 'media' }]";
    let json = r#"{"r2_buckets": [ // ours
        {"binding": "A", "bucket_name": "logs", "jurisdiction": "eu"}, {"binding": "B", "bucket_name": "media"},]}"#;

    for (name, config) in [("wrangler.toml", table), ("wrangler.toml", inline), ("wrangler.jsonc", json)] {
        let sandbox = sandbox_with(spelt_out(OWN));
        sandbox.write(name, config);
        let mint =
            |flags: &str| sandbox.run(&format!("mint --scope object-read-only --env-file keys {flags}"));

        let warning = format!("{name} puts the bucket logs in the eu jurisdiction");
        mint("--bucket logs").refuses(&warning).says("jurisdiction = \"eu\"");
        assert_eq!(mint("--bucket logs --jurisdiction eu").ok().err + &mint("--bucket media").ok().err, "");

        sandbox.run("login a --store file --env-file keys").ok().says(&warning);
        sandbox
            .pipe("mint example:user-folder --bucket logs --env-file keys --each -", "user\n42\n")
            .refuses(&warning);
    }

    mint_from(&format!("[vars]\n{OWN}{table}")).refuses("the bucket logs in the eu jurisdiction");
    mint_from(&format!("{OWN}UPLOADS_JURISDICTION=eu")).refuses("UPLOADS_JURISDICTION names the eu");
    assert_eq!(signs_for("<eu>", &format!("[vars]\n{OWN}R2_JURISDICTION=eu\n{table}")).err, "");
}

#[test]
fn a_secret_that_is_still_sealed_is_named_with_the_way_to_open_it() {
    for (value, kind, in_file, in_environment) in [
        ("op://infra/r2/secret", "a reference to 1Password", "<(op inject -i FILE)", "op run --"),
        ("encrypted:BDqDBibm4wsYqMpCjTQ6", "encrypted by dotenvx", "<(dotenvx decrypt", "dotenvx run --"),
        ("ENC[AES256_GCM,data:abc=,type:str]", "encrypted by sops", "<(sops decrypt FILE)", "sops exec-env"),
        ("vault:secret/r2#key", "a reference to a secret store", "secret command", "secret command"),
    ] {
        let cause = format!("R2_SECRET_ACCESS_KEY is {kind}");
        let ran =
            mint_from(&OWN.replace("<secret>", value)).refuses(&format!("keys:3: {cause}")).says(in_file);
        assert!(!ran.err.contains(value));

        mint_from(&OWN.replace("<account>", value)).refuses(kind);
        mint_from(&format!("STORE_KEY={value}\nSTORE_SECRET={value}")).refuses(kind);
        Sandbox::new()
            .with("R2_PARENT_SECRET_ACCESS_KEY", value)
            .run("mint example:drop-box")
            .refuses(kind)
            .says(in_environment);
        sandbox_with("")
            .pipe("login a --store file", [ACCOUNT_ID, ACCESS_KEY_ID, value].join("\n"))
            .refuses(kind);
    }
    signs_for("<host>", &format!("{OWN}CLOUDFLARE_API_TOKEN=op://a/b/c"))
        .says("CLOUDFLARE_API_TOKEN is not used");
    mint_from("-----BEGIN PGP MESSAGE-----\n\nhQEM").refuses("encrypted by GnuPG");
    let sandbox = sandbox_with(b"\0GITCRYPT\0\x9f\xe1\x07");
    sandbox.run("mint example:drop-box --env-file keys").refuses("encrypted by git-crypt");
}

#[test]
fn a_env_file_that_gives_a_parent_also_takes_a_credential() {
    let sandbox = sandbox_with("");
    for comment in ["# keys", "; keys", "// keys"] {
        let before = spelt_out(&format!("{comment}\n{OWN}"));
        sandbox.write(".env", &before);
        sandbox.run("mint example:drop-box --env-file .env -o .env").ok();
        assert!(sandbox.read(".env").starts_with(&format!("{before}AWS_ACCESS_KEY_ID=")));
    }
}

#[test]
fn what_is_commented_out_in_tfvars_is_not_read() {
    let live = "r2_account_id = \"<account>\" // ours\nr2_access_key_id = \"<id>\" /* new */\nr2_secret_access_key = \"<secret>\"\n";
    let old = "r2_access_key_id = \"<other>\"\nr2_jurisdiction = \"eu\"\n";

    for more in [
        format!("/*\n{old}*/"),
        format!("a = \"b\" /* old\n{old}*/"),
        format!("<#\n{old}#>"),
        format!("a = <<EOT\n{old}EOT"),
    ] {
        assert_eq!(signs_for("<host>", &format!("{live}{more}")).err, "", "{more}");
    }
}

#[test]
fn json_secrets_are_read() {
    let flat = r#"{"R2_ACCESS_KEY_ID": "<id>", "R2_SECRET_ACCESS_KEY": "<secret>", "R2_ENDPOINT": "https:\/\/<eu>", "PORT": 1}"#;
    for template in [
        flat,
        &format!("// ours\n{}", flat.replace(", ", ",\n")),
        &serde_json::json!({ "Name": "r2", "SecretString": flat }).to_string(),
        r#"{"R2": {"AccountId": "<account>", "AccessKeyId": "<id>", "SecretAccessKey": "<secret>", "Jurisdiction": "eu"}}"#,
        r#"{"R2:AccessKeyId": "<id>", "R2:SecretAccessKey": "<secret>", "R2:ServiceUrl": "https://<eu>"}"#,
        r#"[{"key": "S3_KEY", "value": "<id>"}, {"key": "S3_SECRET", "value": "<secret>"}, {"key": "U", "value": "<eu>"}]"#,
        r#"{"r2_key_id": {"value": "<id>"}, "r2_secret": {"sensitive": true, "value": "<secret>"}, "url": {"value": "<eu>"}}"#,
    ] {
        signs_for("<eu>", template);
        sandbox_with("").pipe("login a --store file", spelt_out(template)).ok();
    }

    mint_from(&flat[..flat.len() - 1]).refuses("keys:1: invalid JSON");
    mint_from(&flat.replace("\"<id>\"", "12")).refuses("R2_ACCESS_KEY_ID cannot be read: it is not a string");
    mint_from(&"[{\"a\":".repeat(50_000)).refuses("invalid JSON");
    let minted = Sandbox::new().run("mint example:drop-box --format json").ok().out;
    mint_from(&minted).refuses("this is a temporary credential");

    let sandbox = sandbox_with("");
    sandbox.builder("edit example:drop-box").paste(&spelt_out(flat)).sees("Connect");
}
