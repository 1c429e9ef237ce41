//! The `r2mint` program.

fn main() -> std::process::ExitCode {
    r2mint::run_program()
}
