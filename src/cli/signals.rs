//! Ending on a signal without leaving a temporary file behind.

use crate::control::Control;
use crate::output::files::discard_staged;

/// From now on the first Ctrl-C asks the work to stop with what it has, and the second ends the program.
pub(super) fn stop_on_ctrl_c(control: Control) {
    // Without the handler Ctrl-C simply ends the program, which loses no earlier output.
    let _ = ctrlc::set_handler(move || {
        if control.is_stopped() {
            let _discarded = discard_staged();
            std::process::exit(1);
        }
        control.stop();
    });
}

/// Has SIGTERM and SIGHUP remove the temporary files before they end the program as usual.
/// Call it before any thread starts, because threads inherit the blocked signals.
#[cfg(unix)]
pub(super) fn clean_up_on_termination() {
    use nix::sys::signal::{SigHandler, SigSet, Signal, raise, signal};

    // A signal that the parent has us ignore, as nohup does, must stay ignored.
    // SAFETY: neither disposition runs any code of ours.
    let is_fatal = |&own: &Signal| unsafe {
        signal(own, SigHandler::SigIgn)
            .is_ok_and(|before| matches!(before, SigHandler::SigDfl) && signal(own, before).is_ok())
    };
    let fatal = SigSet::from_iter(
        [Signal::SIGTERM, Signal::SIGHUP]
            .into_iter()
            .filter(is_fatal),
    );
    let wait = move || {
        if let Ok(received) = fatal.wait() {
            let _discarded = discard_staged();
            _ = fatal.thread_unblock().and_then(|()| raise(received));
        }
    };
    if fatal.thread_block().is_ok() && std::thread::Builder::new().spawn(wait).is_err() {
        _ = fatal.thread_unblock();
    }
}
