//! The `zia` command.

fn main() -> std::process::ExitCode {
    zia_cli::run()
}
