fn main() -> std::process::ExitCode {
    chargesite::cli::main()
}
