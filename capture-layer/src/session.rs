//! One run of a program: starts it, finds each process that connects, and waits until all are done.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread::{self, Scope, ScopedJoinHandle};
use std::time::{Duration, Instant};

use fbscope_formats::{Ending, Info};
use fbscope_wire::{RING_EXTENSION, Ring, SETTINGS_FILE, Settings};
use tempfile::TempDir;

use crate::keys::Keys;
use crate::outputs::{Outputs, Written};
use crate::recorder::{Connection, record_process};
use crate::system::{self, Children, STOP_SIGNALS, Signals};
use crate::{Error, Recording, launch, library};

const SESSION_PREFIX: &str = "fbscope-session-";
const TICK: Duration = Duration::from_millis(4);
/// How long what a launcher left running may take to make a context, before it counts as a mere daemon.
const LAUNCHER_GRACE: Duration = Duration::from_secs(10);

/// What to record.
#[derive(Clone, Debug)]
pub struct Options {
    pub program: OsString,
    pub arguments: Vec<OsString>,
    /// The capture of the process that draws most. Others get their process identifier before the extension.
    pub output: PathBuf,
    /// Recording stops at the end of `settings.frames`.
    pub settings: Settings,
}

/// Something that the user should hear of at once.
#[derive(Debug)]
pub enum Notice {
    /// The program's own calls cannot be recorded, though those of programs that it starts can.
    NotCapturable {
        reason: &'static str,
    },
    Marked {
        frame: u64,
    },
    /// The program has ended, but has left others running.
    WaitingForDescendants,
    /// One process is no longer recorded, and runs on.
    RecordingFailed(fbscope_formats::Error),
    /// The capture that had the output's name is now here, since the new one is not whole.
    KeptPrevious(PathBuf),
}

/// The front end of a recording. Each process is recorded on a thread of its own.
pub trait Client: Sync {
    /// Starts the recording of one process, which must end up at `path`.
    fn start(&self, path: &Path, info: &Info) -> fbscope_formats::Result<Box<dyn Recording>>;

    /// Tells the user.
    fn notice(&self, notice: Notice);
}

/// How a run ended.
#[derive(Debug)]
pub struct Outcome {
    pub ending: Ending,
    /// The capture of the process that drew most, then any others. None means that no process made a context.
    pub captures: Vec<PathBuf>,
}

/// What the threads of a session share.
pub(crate) struct Shared<'a> {
    pub client: &'a dyn Client,
    pub last_frame: u64,
    program: u32,
    endings: Mutex<HashMap<u32, Ending>>,
    is_over: AtomicBool,
}

impl Shared<'_> {
    pub fn is_over(&self) -> bool {
        self.is_over.load(Relaxed)
    }

    fn known_ending(&self, pid: u32) -> Option<Ending> {
        self.endings.lock().unwrap_or_else(PoisonError::into_inner).get(&pid).copied()
    }

    /// How a process that has let go of its ring ended. Only its parent is told, and after `exec` it has not.
    pub fn ending_of(&self, pid: u32) -> Option<Ending> {
        let ticks = if pid == self.program { 500 } else { 3 };
        (0..ticks).find_map(|_| self.known_ending(pid).or_else(|| (thread::sleep(TICK), None).1))
    }
}

struct Session<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    shared: &'env Shared<'env>,
    folder: &'env Path,
    outputs: &'env mut Outputs,
    recorders: Vec<(Weak<Connection>, ScopedJoinHandle<'scope, Written>)>,
}

impl Session<'_, '_> {
    /// Starts a recorder for each ring that has appeared.
    fn accept(&mut self) {
        let entries = fs::read_dir(self.folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut rings: Vec<_> =
            entries.filter(|path| path.extension().is_some_and(|it| it == RING_EXTENSION)).collect();
        rings.sort();
        for ring in rings {
            let connection = match connect(&ring) {
                Ok(connection) => Arc::new(connection),
                Err(error) => return self.shared.client.notice(Notice::RecordingFailed(error.into())),
            };
            let (shared, path) = (self.shared, self.outputs.path_for(connection.ring.header().pid.load(Relaxed)));
            let watch = Arc::downgrade(&connection);
            let recorder = self.scope.spawn(move || {
                let result = record_process(shared, &connection, &path);
                let is_whole = result.map_err(|error| shared.client.notice(Notice::RecordingFailed(error))).is_ok();
                Written { path, draws: connection.ring.header().draws.load(Relaxed), is_whole }
            });
            self.recorders.push((watch, recorder));
        }
    }

    fn connections(&self) -> impl Iterator<Item = Arc<Connection>> {
        self.recorders.iter().filter_map(|(connection, _)| connection.upgrade())
    }

    /// Collects ended children, and says whether any still runs.
    fn reap(&self) -> bool {
        loop {
            match system::reap() {
                Children::Ended(pid, ending) => {
                    self.shared.endings.lock().unwrap_or_else(PoisonError::into_inner).insert(pid, ending);
                }
                Children::Running => return true,
                Children::None => return false,
            }
        }
    }

    /// Passes signals on, and says whether the user wants to stop waiting for what the program left behind.
    fn relay(&self, signals: &Signals, has_ended: bool) -> bool {
        let mut wants_to_stop = false;
        for signal in STOP_SIGNALS {
            let was_sent = signals.was_sent(signal);
            if was_sent && !has_ended {
                system::send_signal(self.shared.program, signal);
            }
            wants_to_stop |= was_sent | signals.was_typed(signal);
        }
        wants_to_stop
    }

    fn wait(&mut self, signals: &Signals) -> Ending {
        let (mut keys, mut ended_at, mut has_told, mut is_mark_wanted) = (Keys::watch(), None, false, false);
        loop {
            // A signal that is seen with the program's end is what ended it, not a wish to drop its last calls.
            let wants_to_stop = self.relay(signals, ended_at.is_some()) && has_told;
            let has_children = self.reap();
            self.accept();
            is_mark_wanted |= signals.was_sent(libc::SIGUSR1) | keys.was_pressed();
            if is_mark_wanted && self.connections().next().is_some() {
                self.connections().for_each(|it| _ = it.ring.header().mark_requests.fetch_add(1, Relaxed));
                is_mark_wanted = false;
            }
            if let Some(ending) = self.shared.known_ending(self.shared.program) {
                let waited = ended_at.get_or_insert_with(Instant::now).elapsed();
                let may_connect = self.recorders.is_empty() && ending == Ending::Exited(0) && waited < LAUNCHER_GRACE;
                if !has_children || !(may_connect || self.connections().next().is_some()) {
                    return ending;
                } else if wants_to_stop {
                    self.shared.is_over.store(true, Relaxed);
                    return ending;
                } else if waited > Duration::from_secs(1) && !std::mem::replace(&mut has_told, true) {
                    self.shared.client.notice(Notice::WaitingForDescendants);
                }
            }
            thread::sleep(TICK);
        }
    }
}

fn connect(path: &Path) -> io::Result<Connection> {
    let file = File::options().read(true).write(true).open(path);
    fs::remove_file(path)?;
    let file = file?;
    Ok(Connection { ring: Ring::open(&file)?, file })
}

/// Makes the session's private folder, in memory if possible, with its locked settings file.
fn open_session(settings: &Settings) -> io::Result<(TempDir, File)> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(SESSION_PREFIX).permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let folder = builder.tempdir_in("/dev/shm").or_else(|_| builder.tempdir())?;
    let mut file = File::create(folder.path().join(SETTINGS_FILE))?;
    file.lock()?;
    file.write_all(settings.to_text().as_bytes())?;
    folder.path().parent().into_iter().for_each(remove_abandoned_sessions);
    Ok((folder, file))
}

/// Removes the folders of recorders that were killed: those whose settings are written but not locked.
fn remove_abandoned_sessions(parent: &Path) {
    let is_abandoned = |folder: &PathBuf| {
        let settings = folder.join(SETTINGS_FILE);
        let is_written =
            settings.is_file() && fs::read_to_string(&settings).is_ok_and(|text| Settings::from_text(&text).is_some());
        is_written && File::open(settings).is_ok_and(|file| file.try_lock_shared().is_ok())
    };
    let entries = fs::read_dir(parent).into_iter().flatten().flatten();
    let sessions = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(SESSION_PREFIX));
    sessions.map(|entry| entry.path()).filter(is_abandoned).for_each(|folder| _ = fs::remove_dir_all(folder));
}

/// Runs a program to its end and records it. Meanwhile this process's signals and children belong to the session.
pub fn record(options: &Options, client: &dyn Client) -> Result<Outcome, Error> {
    let mut outputs = Outputs::new(&options.output)?;
    let signals = Signals::catch();
    let (folder, _settings) = open_session(&options.settings).map_err(Error::SharedMemory)?;
    let spare_folder = tempfile::tempdir().ok();
    let temporary: Vec<&Path> = [&folder].into_iter().chain(&spare_folder).map(TempDir::path).collect();
    let library = library::unpack(&temporary)?;
    if let Some(reason) = launch::obstacle(&options.program) {
        client.notice(Notice::NotCapturable { reason });
    }
    system::adopt_orphans();
    let program = launch::start(&options.program, &options.arguments, &library, folder.path())?;

    let (endings, is_over) = Default::default();
    let shared = Shared { client, last_frame: options.settings.frames.end, program, endings, is_over };
    let (ending, written) = thread::scope(|scope| {
        let mut session =
            Session { scope, shared: &shared, folder: folder.path(), outputs: &mut outputs, recorders: Vec::new() };
        let ending = session.wait(&signals);
        let join = |(_, recorder): (_, ScopedJoinHandle<_>)| {
            recorder.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        (ending, session.recorders.into_iter().map(join).collect())
    });
    let settled = outputs.settle(written);
    let (captures, previous) = settled.map_err(|reason| Error::Output { path: options.output.clone(), reason })?;
    previous.into_iter().for_each(|path| client.notice(Notice::KeptPrevious(path)));
    Ok(Outcome { ending, captures })
}
