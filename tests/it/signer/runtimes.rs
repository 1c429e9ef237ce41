//! The signers on each runtime: they mint what r2mint mints, and refuse what it refuses.

use super::cases::Suite;
use crate::manual::recipes::blocks_in;
use crate::support::*;
use serde_json::json;

fn write_signers(sandbox: &Sandbox, suite: &Suite, extension: &str) {
    for (number, policy) in suite.policies.iter().enumerate() {
        sandbox.pipe(&format!("signer - -o signer{number}.{extension}"), policy.to_toml()).ok();
    }
}

/// A module `main.mjs`, whose `test` gives the cases to the signers with this extension.
fn write_driver(sandbox: &Sandbox, suite: &Suite, extension: &str) {
    let numbers = 0..suite.policies.len();
    let imports: String =
        numbers.clone().map(|n| format!("import * as s{n} from './signer{n}.{extension}';\n")).collect();
    let signers: String = numbers.map(|n| format!("s{n},")).collect();
    let cases = serde_json::Value::from(suite.cases_json());

    let test = format!("export default {{ test: () => drive([{signers}], JSON.parse({cases})) }};");
    sandbox.write("main.mjs", format!("import {{ drive }} from './drive.mjs';\n{imports}{test}"));
    sandbox.write("start.mjs", "import main from './main.mjs';\nawait main.test();");
    sandbox.write("drive.mjs", std::fs::read(fixture("signers/drive.mjs")).unwrap());
    sandbox.write("package.json", r#"{"type": "module"}"#);
}

fn copy_tsconfig(sandbox: &Sandbox) {
    sandbox
        .write("tsconfig.json", std::fs::read(fixture("../src/app/signer/templates/tsconfig.json")).unwrap());
}

/// A runtime that does not read TypeScript gets it from tsc.
fn agrees_in_both_languages(reads_typescript: bool, run: impl Fn(&Sandbox, &Suite, &str) -> Ran) {
    let suite = Suite::new();
    for written in ["mjs", "ts"] {
        let sandbox = Sandbox::new();
        write_signers(&sandbox, &suite, written);

        let needs_compiling = written == "ts" && !reads_typescript;
        if needs_compiling {
            copy_tsconfig(&sandbox);
            sandbox.shell("tsc --noEmit false").ok();
        }

        let imported = if needs_compiling { "js" } else { written };
        write_driver(&sandbox, &suite, imported);
        suite.judge(run(&sandbox, &suite, imported));
    }
}

#[test]
#[ignore = "needs Node and tsc"]
fn node_agrees() {
    agrees_in_both_languages(false, |sandbox, _, _| sandbox.shell("node start.mjs"));
}

#[test]
#[ignore = "needs Bun"]
fn bun_agrees() {
    agrees_in_both_languages(true, |sandbox, _, _| sandbox.shell("bun start.mjs > out && cat out"));
}

#[test]
#[ignore = "needs Deno"]
fn deno_agrees() {
    agrees_in_both_languages(true, |sandbox, _, _| {
        sandbox.shell("DENO_NO_UPDATE_CHECK=1 deno run start.mjs")
    });
}

#[test]
#[ignore = "needs workerd and tsc"]
fn workerd_agrees() {
    agrees_in_both_languages(false, |sandbox, suite, extension| {
        let mut modules = vec!["main.mjs".to_owned(), "drive.mjs".to_owned()];
        modules.extend((0..suite.policies.len()).map(|number| format!("signer{number}.{extension}")));

        sandbox.write("config.capnp", workerd::config(&[workerd::service("main", &modules, "")], ""));
        sandbox.shell("workerd test config.capnp")
    });
}

#[test]
#[ignore = "needs Python"]
fn python_agrees() {
    let (suite, sandbox) = (Suite::new(), Sandbox::new());
    write_signers(&sandbox, &suite, "py");
    sandbox.write("cases.json", suite.cases_json());
    suite.judge(sandbox.shell(&format!("python3 -S -W error {}", fixture("signers/drive.py"))));
}

#[test]
#[ignore = "needs Node and Python"]
fn what_is_no_string_and_no_time_is_refused() {
    let sandbox = Sandbox::new();
    for (extension, runtime) in [("mjs", "node"), ("py", "python3")] {
        sandbox.run(&format!("signer example:user-folder -o signer.{extension}")).ok();
        let script = fixture(&format!("signers/misuse.{extension}"));
        sandbox.shell(&format!("{runtime} {script}")).ok().prints("all refused");
    }
}

#[test]
#[ignore = "needs eslint, tsc, ruff and mypy"]
fn the_output_passes_the_linters_and_type_checkers() {
    let (suite, sandbox) = (Suite::new(), Sandbox::new());
    ["mjs", "ts", "py"].iter().for_each(|extension| write_signers(&sandbox, &suite, extension));
    copy_tsconfig(&sandbox);

    sandbox
        .shell(&format!("tsc && eslint --max-warnings 0 --config {} .", fixture("eslint.config.mjs")))
        .ok();
    sandbox
        .shell("ruff check . && ruff format --diff . && mypy --strict *.py")
        .ok()
        .prints("no issues found");
}

#[test]
#[ignore = "needs tsc"]
fn the_javascript_signer_is_the_typescript_one_without_its_types() {
    let sandbox = Sandbox::new();
    sandbox.run("signer example:user-folder -o typed.ts").ok();
    sandbox.run("signer example:user-folder -o plain.js").ok();
    copy_tsconfig(&sandbox);
    sandbox.shell("tsc --noEmit false --removeComments --outDir out").ok();

    let [typed, plain] = ["out/typed.js", "out/plain.js"].map(|file| sandbox.read(file));
    assert!(typed.contains("export async function mint"));
    assert_eq!(typed, plain);
}

#[test]
#[ignore = "needs tsc"]
fn typescript_knows_the_policys_variables() {
    let sandbox = Sandbox::new();
    sandbox.run("signer example:user-folder -o signer.ts").ok();
    copy_tsconfig(&sandbox);

    sandbox.write("use.ts", "import { mint, type Parent } from './signer';\nexport const f = (p: Parent) => mint(p, { usr: '1' });");
    sandbox.shell("tsc").prints("'usr' does not exist");
}

#[test]
#[ignore = "needs Node and the AWS SDK for JavaScript"]
fn the_manuals_client_of_the_javascript_sdk_uploads() {
    let sandbox = Sandbox::new();
    sandbox.run("signer example:user-folder -o signer.js").ok();
    sandbox.write("package.json", r#"{"type": "module"}"#);
    std::os::unix::fs::symlink(fixture("node_modules"), sandbox.home.join("node_modules")).unwrap();

    let parent = json!({
        "accountId": ACCOUNT_ID,
        "accessKeyId": ACCESS_KEY_ID,
        "secretAccessKey": SECRET,
        "endpoint": sandbox.r2.url,
    });
    let snippet = blocks_in(include_str!("../../../docs/signers.md"), "## With the AWS SDK").next().unwrap();
    sandbox.write("upload.js", format!("const parent = {parent};\n{snippet}"));

    sandbox.shell("node upload.js").ok();
    assert_eq!(std::fs::read(sandbox.r2.root.join("uploads/users/42/hello.txt")).unwrap(), b"hello");
}
