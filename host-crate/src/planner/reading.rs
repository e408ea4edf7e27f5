//! Reading a scene under a time limit. Large meshes take seconds to turn into constraints.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::pipeline::read_scene;
use crate::scene::Scene;
use crate::{Error, Result};

/// Reading gets this long under any limit, so that a faulty file is still reported as such.
const LEAST_PATIENCE: Duration = Duration::from_secs(1);
const STACK_BYTES: usize = 8 << 20;

/// The scene, or `None` if time ran out. The reading then goes on in the background, so this is
/// for a program that is about to end.
pub fn read_within(path: &Path, limit: Duration) -> Result<Option<Scene>> {
    let (path, (sender, receiver)) = (path.to_owned(), mpsc::channel());
    let reader = thread::Builder::new().stack_size(STACK_BYTES);
    let reader = reader.spawn(move || drop(sender.send(read_scene(&path))));
    let reader = reader.map_err(|error| Error::system("starting a thread", error))?;
    match receiver.recv_timeout(limit.max(LEAST_PATIENCE)) {
        Ok(scene) => scene.map(Some),
        Err(RecvTimeoutError::Timeout) => Ok(None),
        Err(RecvTimeoutError::Disconnected) => {
            std::panic::resume_unwind(reader.join().expect_err("only a panic sends nothing"))
        }
    }
}
