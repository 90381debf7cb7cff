fn main() -> std::process::ExitCode {
    realsat::cli::main()
}
