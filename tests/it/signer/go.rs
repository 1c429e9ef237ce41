//! The Go signer, under the current Go and under Debian 12's.

use super::cases::Suite;
use crate::manual::recipes::blocks_in;
use crate::support::*;

const OLD_GO: &str = "/usr/lib/go-1.19/bin";

/// A module `example`, with a build cache that outlasts it: the standard library takes long to compile.
fn go_module() -> Sandbox {
    let sandbox = Sandbox::new()
        .with("GOCACHE", concat!(env!("CARGO_TARGET_TMPDIR"), "/go-cache"))
        .with("GOPROXY", "off")
        .with("GOTOOLCHAIN", "local")
        .with("CGO_ENABLED", "0");
    sandbox.write("go.mod", "module example\n\ngo 1.19\n");
    sandbox
}

fn copy_program(sandbox: &Sandbox, name: &str) {
    sandbox.write("main.go", std::fs::read(fixture(&format!("signers/go/{name}.go"))).unwrap());
}

/// `folder` is where `go` and `gofmt` are, if not on the path.
fn agrees_and_is_clean(folder: &str) {
    let (suite, sandbox) = (Suite::new(), go_module());
    let (mut imports, mut adapters) = (String::new(), String::new());
    for (n, policy) in suite.policies.iter().enumerate() {
        sandbox.pipe(&format!("signer - -o signers/s{n}/signer.go"), policy.to_toml()).ok();
        imports += &format!("s{n} \"example/signers/s{n}\"\n");
        adapters += &format!(
            "{{func(k keys, v map[string]string, t time.Time) (any, error) {{ return s{n}.Mint(s{n}.Parent(k), v, t) }}, \
             s{n}.ErrBadValue, s{n}.ErrBadParent}},\n"
        );
    }

    let fill = format!("func init() {{ signers = []adapter{{\n{adapters}}} }}");
    sandbox.write("signers.go", format!("package main\nimport (\n\"time\"\n{imports})\n{fill}\n"));
    sandbox.write("cases.json", suite.cases_json());
    copy_program(&sandbox, "drive");

    suite.judge(sandbox.shell(&format!("{folder}go run .")));
    assert_eq!(
        sandbox.shell(&format!("{folder}gofmt -d signers && {folder}go vet ./signers/...")).ok().out,
        ""
    );
}

#[test]
#[ignore = "needs Go"]
fn the_current_go_agrees() {
    agrees_and_is_clean("");
}

#[test]
#[ignore = "needs Debian 12's Go 1.19"]
fn an_old_go_agrees() {
    agrees_and_is_clean(&format!("{OLD_GO}/"));
}

#[test]
#[ignore = "needs Go"]
fn errors_can_be_told_apart_and_no_log_line_holds_a_secret() {
    let sandbox = go_module();
    sandbox.run("signer example:user-folder -o signer/signer.go").ok();
    copy_program(&sandbox, "misuse");
    sandbox.shell("go vet . && go run .").ok().prints("all refused");
}

#[test]
#[ignore = "needs Debian 12's Go 1.19 and AWS SDK"]
fn the_manuals_ways_around_the_sdks_cached_key_work() {
    let sandbox = go_module();

    let snippet = blocks_in(include_str!("../../../docs/signers.md"), "## Go's AWS SDK").next().unwrap();
    let sdk = "github.com/aws/aws-sdk-go-v2";
    let imports =
        format!(r#""context"; "net/http"; "time"; "{sdk}/aws"; "{sdk}/aws/signer/v4"; "{sdk}/service/s3""#);

    sandbox.write("go/src/example/manual.go", format!("package main\nimport ({imports})\n{snippet}"));
    sandbox.write("go/src/example/main.go", std::fs::read(fixture("signers/go/sdk.go")).unwrap());
    sandbox.run("signer example:user-folder -o go/src/example/signer/signer.go").ok();
    for user in [1, 2] {
        sandbox.r2.put(&format!("uploads/users/{user}/a b.txt"), b"hello").unwrap();
    }

    let ran = sandbox.shell(&format!(
        "cd go/src/example && GO111MODULE=off GOPATH=$HOME/go:/usr/share/gocode {OLD_GO}/go run ."
    ));
    assert_eq!(ran.ok().out, "kept true, new true, fixed true\nkept false, new true, fixed true\n");
}
