//! Running `zia` with a terminal to answer on.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;

use rustix::pty::{self, OpenptFlags};

use super::{Home, Run, ZIA};

/// A command that is waiting at its `[y/N]`.
pub(crate) struct Prompted {
    child: Child,
    keyboard: File,
}

/// Our end of a terminal, and the command's.
fn open() -> (File, File) {
    let ours = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&ours).and_then(|()| pty::unlockpt(&ours)).unwrap();
    let name = pty::ptsname(&ours, Vec::new()).unwrap();
    let theirs = File::options().read(true).write(true).open(name.to_str().unwrap()).unwrap();
    (ours.into(), theirs)
}

/// What a command draws, when its standard error is a terminal.
pub(crate) fn drawn_by(home: &Home, line: &str) -> String {
    let (mut screen, terminal) = open();
    let child = home.command(ZIA).args(shlex::split(line).unwrap()).stderr(terminal).spawn().unwrap();
    let mut drawn = Vec::new();
    // A terminal ends in an error, once the command has closed it.
    let _ = screen.read_to_end(&mut drawn);
    let printed = Run::of(line, child).exits(0).stdout;
    assert!(printed.is_empty() || line.contains(" -o "), "{printed}");
    String::from_utf8_lossy(&drawn).into_owned()
}

impl Prompted {
    pub(crate) fn start(home: &Home, line: &str) -> Self {
        let (keyboard, terminal) = open();
        let mut child = home.command(ZIA).args(shlex::split(line).unwrap()).stdin(terminal).spawn().unwrap();

        let (mut said, mut byte) = (Vec::new(), [0]);
        while !said.ends_with(b"[y/N] ") {
            let read = child.stderr.as_mut().unwrap().read(&mut byte).unwrap();
            assert_eq!(read, 1, "`{line}` did not ask: {}", String::from_utf8_lossy(&said));
            said.push(byte[0]);
        }
        Self { child, keyboard }
    }

    pub(crate) fn agree(mut self) -> Run {
        self.keyboard.write_all(b"y\n").unwrap();
        Run::of("the command that asked", self.child)
    }
}
