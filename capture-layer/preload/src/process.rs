//! This process's connection to the recorder.

use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, SystemTime};
use std::{env, io, ptr, thread};

use fbscope_wire::{InFlightSlot, Kind, Messages, RING_EXTENSION, Ring, SESSION_VARIABLE, SETTINGS_FILE, Settings};

use crate::passes::Frames;
use crate::sites::Sites;
use crate::window_system::Handles;

static CURRENT: AtomicPtr<Process> = AtomicPtr::new(ptr::null_mut());
static HAS_TRIED: AtomicBool = AtomicBool::new(false);

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What all threads share. It is never freed, since exit handlers and other threads call GL to the last.
pub struct Process {
    pub ring: Ring,
    pub frames: Frames,
    pub sites: Mutex<Sites>,
    pub handles: Mutex<Handles>,
    /// Whether a thread is writing to the ring. Unlike a mutex, this is released with no atomic exchange, which would
    /// wait for the bytes just written to reach the cache.
    is_writing: AtomicBool,
    threads: AtomicUsize,
    settings_path: PathBuf,
}

impl Process {
    /// The connection, if there is one yet.
    #[inline]
    pub fn current() -> Option<&'static Self> {
        // SAFETY: the pointer is null or leaked.
        unsafe { CURRENT.load(Ordering::Acquire).as_ref() }
    }

    /// The connection, made now if this is the first attempt. Other threads wait for that attempt.
    pub fn connect() -> Option<&'static Self> {
        static CONNECTING: Mutex<()> = Mutex::new(());
        static FORK_HANDLER: Once = Once::new();
        let _turn = lock(&CONNECTING);
        if !HAS_TRIED.swap(true, Ordering::Relaxed) {
            // SAFETY: the handler only resets atomics and thread-locals.
            FORK_HANDLER.call_once(|| _ = unsafe { libc::pthread_atfork(None, None, Some(forget_parent)) });
            let process = Self::open(env::var_os(SESSION_VARIABLE)?.into()).ok()?;
            process.introduce();
            CURRENT.store(Box::into_raw(Box::new(process)), Ordering::Release);
        }
        Self::current()
    }

    fn open(folder: PathBuf) -> io::Result<Self> {
        let settings_path = folder.join(SETTINGS_FILE);
        let settings = Settings::from_text(&fs::read_to_string(&settings_path)?).ok_or(io::ErrorKind::InvalidData)?;
        if !is_locked(&settings_path) {
            return Err(io::ErrorKind::NotConnected.into());
        }
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let path = folder.join(format!("{now}-{}", std::process::id()));
        let ring = Ring::create(File::options().read(true).write(true).create_new(true).open(&path)?)?;
        fs::rename(&path, path.with_extension(RING_EXTENSION))?;
        Ok(Self {
            ring,
            frames: Frames::new(settings),
            sites: Mutex::default(),
            handles: Mutex::default(),
            is_writing: AtomicBool::new(false),
            threads: AtomicUsize::new(0),
            settings_path,
        })
    }

    fn introduce(&self) {
        let mut out = Messages::default();
        out.message(Kind::Program, |out| {
            out.data(env::current_exe().unwrap_or_default().as_os_str().as_bytes());
            env::args_os().skip(1).for_each(|argument| _ = out.data(argument.as_bytes()));
        });
        self.send(&mut out);
    }

    /// Whether the recorder has stopped listening.
    #[inline]
    pub fn is_closed(&self) -> bool {
        self.ring.header().is_closed.load(Ordering::Relaxed)
    }

    /// A place for a new thread to say which call it is in.
    pub fn new_slot(&self) -> &InFlightSlot {
        let slots = &self.ring.header().in_flight;
        &slots[self.threads.fetch_add(1, Ordering::Relaxed) % slots.len()]
    }

    /// Hands over the messages and empties them, waiting for room for as long as the recorder lives.
    #[inline]
    pub fn send(&self, messages: &mut Messages) {
        const KEPT_CAPACITY: usize = 64 << 20;
        if self.is_writing.swap(true, Ordering::Acquire) {
            self.wait_for_turn();
        }
        let mut rest = &messages.bytes[..];
        while !rest.is_empty() && !self.is_closed() {
            match self.ring.write(rest) {
                0 => self.wait(),
                written => rest = &rest[written..],
            }
        }
        self.is_writing.store(false, Ordering::Release);
        messages.bytes.clear();
        messages.bytes.shrink_to(KEPT_CAPACITY);
    }

    #[cold]
    fn wait_for_turn(&self) {
        for attempt in 0u64.. {
            if attempt < 100 {
                thread::yield_now()
            } else {
                thread::sleep(Duration::from_micros(100))
            }
            if !self.is_writing.swap(true, Ordering::Acquire) {
                return;
            }
        }
    }

    #[cold]
    fn wait(&self) {
        thread::sleep(Duration::from_micros(500));
        if !is_locked(&self.settings_path) {
            self.ring.header().is_closed.store(true, Ordering::Relaxed);
        }
    }
}

/// Whether the recorder may still hold its lock. Running out of descriptors says nothing about that.
fn is_locked(path: &PathBuf) -> bool {
    match File::open(path) {
        Ok(file) => file.try_lock_shared().is_err(),
        Err(error) => matches!(error.raw_os_error(), Some(libc::EMFILE | libc::ENFILE)),
    }
}

/// A forked child has no ring. It gets a capture of its own if it makes a context.
extern "C" fn forget_parent() {
    CURRENT.store(ptr::null_mut(), Ordering::Relaxed);
    HAS_TRIED.store(false, Ordering::Relaxed);
    crate::dispatch::forget_thread();
}
