//! The command, its header, `--check`, and the builder's way to the same file.

use crate::support::*;

const POLICY: &str =
    "description = 'Uploads'\nbucket = 'uploads'\nactions = ['PutObject']\nprefixes = ['${org}/${user}/']\n";

fn with_policy() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("policies/up.toml", POLICY);
    sandbox
}

fn rerun_header(sandbox: &Sandbox, source: &str) -> Ran {
    let command = source.lines().nth(4).unwrap().split_once("Command: ").unwrap().1;
    run(sandbox.command("bash", &["-c", command]), "").ok()
}

#[test]
fn the_headers_command_writes_the_same_file_again() {
    let sandbox = with_policy().without_parent();
    let odd_name = "-it's $(touch pwned)\ncoding: utf-7\u{2028}.toml";
    sandbox.write(odd_name, POLICY);

    for language in ["typescript", "javascript", "python", "go"] {
        for arguments in [&["up"][..], &["--var", "org=a 'b'", "--ttl", "1h", "--", odd_name]] {
            let source = sandbox.run_words(&[&["signer", "--lang", language], arguments].concat()).ok().out;
            assert_eq!(rerun_header(&sandbox, &source).out, source);

            sandbox.write("written", &source);
            sandbox.run("signer --check written").ok().prints("ok: written matches");
            assert!(!source.contains('\u{2028}') && !sandbox.has("pwned"));
        }
    }
    sandbox
        .run("signer up --lang ts")
        .prints("// Policy:  policies/up.toml\n// Command: r2mint signer policies/up.toml");
}

#[test]
fn a_value_that_is_given_becomes_text() {
    let sandbox = with_policy();
    sandbox
        .run("signer up --lang ts --var org=${user} --accept placeholder")
        .ok()
        .prints(r#"["${user}/", { variable: "user" }, "/"]"#);
    sandbox
        .run("signer up --lang ts --var org=$ --var user={x} --prefix ${org}${user}/ --accept placeholder,shared-segment")
        .ok()
        .prints(r#"["${x}/"]"#);
    sandbox
        .run("signer up --lang ts --var org=$ --prefix ${org}${user}/ --accept shared-segment")
        .refuses("ends in $");
}

#[test]
fn check_tells_a_changed_policy_from_edited_code() {
    let sandbox = with_policy();
    for file in ["signer.ts", "signer.mjs", "signer.py", "signer.go"] {
        sandbox.write("policies/up.toml", POLICY);
        sandbox.run(&format!("signer up -o {file}")).ok();
        let source = sandbox.read(file);
        let check = |policy: &str| sandbox.run(&format!("signer {policy} --check {file}"));

        sandbox.write("policies/up.toml", format!("# A comment\n{POLICY}ttl = 900"));
        sandbox.write(file, source.trim_end().replace('\n', "\r\n"));
        check("").ok();
        check("./policies/up.toml").ok();
        check("example:drop-box").exits(1).prints("no longer mints what example:drop-box says");

        for edited in [
            source.replace("= 1024", "= 2048"),
            source.replace("up.toml\n", "up.toml\u{2028}evil()\n"),
            source.clone() + "x",
        ] {
            sandbox.write(file, edited);
            check("").exits(1).prints("its code was edited");
        }

        sandbox.write(file, &source);
        sandbox.write("policies/up.toml", POLICY.replace("Uploads", "Other"));
        check("").exits(1).prints("no longer describes");
        sandbox.write("policies/up.toml", POLICY.replace("${user}/", ""));
        check("")
            .exits(1)
            .prints("no longer mints")
            .prints(&format!("r2mint signer policies/up.toml -o {file}"));

        rerun_header(&sandbox, &source);
        check("").ok();
        std::fs::remove_file(sandbox.home.join("policies/up.toml")).unwrap();
        check("").refuses("policies/up.toml: there is no such file");
    }
}

#[test]
fn bad_input_is_refused_and_nothing_is_lost() {
    let sandbox = with_policy();
    sandbox.write("mine.ts", "const mine = 1;");
    sandbox.pipe("signer - -o piped.ts", POLICY).ok();

    for (line, cause) in [
        ("up", "language is not named"),
        ("up --lang ruby", "typescript, javascript, python, go"),
        ("--lang ts", "no policy to work from"),
        ("up --lang ts --var usr=1", "did you mean user?"),
        ("up --lang ts --var org=..", "is . or .."),
        ("up -o mine.ts", "would be replaced"),
        ("up --lang ts -o policies/up.toml", "would replace the policy"),
        ("--check mine.ts", "no header"),
        ("--check piped.ts", "came from a pipe"),
        ("up --check none.ts", "no such file"),
        (&format!("up --lang py --var org={SECRET}"), "the parent's secret"),
    ] {
        assert!(!sandbox.run(&format!("signer {line}")).refuses(cause).err.contains(SECRET));
    }
    sandbox.pipe("signer - --lang py", POLICY.replace("Uploads", SECRET)).refuses("the parent's secret");
    sandbox
        .pipe("signer - --lang py", format!("{POLICY}objects = [{}]", "'abcdefghi',".repeat(5000)))
        .refuses("64 KiB");

    sandbox.run("signer up --check mine.ts").exits(1);
    sandbox.run("signer up --check piped.ts").ok();
    assert_eq!([sandbox.read("mine.ts"), sandbox.read("policies/up.toml")], ["const mine = 1;", POLICY]);
}

#[test]
fn the_builder_gives_the_same_file_without_asking_for_values_or_minting() {
    let sandbox = with_policy();
    let mut builder = sandbox.builder("edit up");
    builder.command("signer").sees("Generate a signer");
    builder.press(DOWN).press(DOWN).sees("# Policy:  policies/up.toml");
    builder.press("\x0f").press(ENTER).sees("Wrote r2_signer.py");
    assert_eq!(sandbox.read("r2_signer.py"), sandbox.run("signer up --lang python").out);

    builder.command("signer").press(DOWN).sees("// Code generated by r2mint");
    builder.press("\x0f").press(ENTER).sees("Wrote r2_signer.go");
    assert_eq!(sandbox.read("r2_signer.go"), sandbox.run("signer up --lang go").out);

    // The file on disk no longer says what the screen does.
    builder.press("4→").command("signer").press(ENTER);
    let copied = builder.clipboard(1);
    assert!(copied.contains("policyTTLSeconds = 3600") && !copied.contains("up.toml"));
    assert_eq!(rerun_header(&sandbox, &copied).out, copied);
    assert!(!sandbox.has("config/history.db"));
}

#[test]
fn the_copy_dialog_and_the_preview_offer_it() {
    let sandbox = Sandbox::new();
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.click("Signer").sees("// Generated by r2mint.");
    builder.press("csigner").sees("JavaScript signer");
}
