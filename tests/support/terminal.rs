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

impl Prompted {
    pub(crate) fn start(home: &Home, line: &str) -> Self {
        let keyboard = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        pty::grantpt(&keyboard).and_then(|()| pty::unlockpt(&keyboard)).unwrap();
        let terminal = File::open(pty::ptsname(&keyboard, Vec::new()).unwrap().to_str().unwrap()).unwrap();
        let mut child = home.command(ZIA).args(shlex::split(line).unwrap()).stdin(terminal).spawn().unwrap();

        let (mut said, mut byte) = (Vec::new(), [0]);
        while !said.ends_with(b"[y/N] ") {
            let read = child.stderr.as_mut().unwrap().read(&mut byte).unwrap();
            assert_eq!(read, 1, "`{line}` did not ask: {}", String::from_utf8_lossy(&said));
            said.push(byte[0]);
        }
        Self { child, keyboard: keyboard.into() }
    }

    pub(crate) fn agree(mut self) -> Run {
        self.keyboard.write_all(b"y\n").unwrap();
        Run::of("the command that asked", self.child)
    }
}
