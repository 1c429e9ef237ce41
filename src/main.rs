//! The `r2mint` program.

// The packages' C library maps fresh pages for each size of block, which slows the start and each frame.
#[cfg(target_env = "musl")]
#[global_allocator]
static ALLOCATOR: dlmalloc::GlobalDlmalloc = dlmalloc::GlobalDlmalloc;

fn main() -> std::process::ExitCode {
    r2mint::run_program()
}
