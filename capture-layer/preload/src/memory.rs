//! Reads the program's memory without crashing on a pointer that the driver never followed.

const PAGE: usize = 4096;
/// Smaller addresses are likely to be offsets into a buffer.
const LOWEST_LIKELY_ADDRESS: usize = 4 << 20;
/// No capture may hold a larger piece of data.
pub const LARGEST_DATA: usize = 1 << 30;

/// Appends `length` bytes from `address` to `out`, as far as they can be read, and says how many that was.
pub fn copy(out: &mut Vec<u8>, address: usize, length: usize) -> usize {
    if length > LARGEST_DATA || out.try_reserve(length).is_err() {
        return 0;
    }
    let local = libc::iovec { iov_base: out.spare_capacity_mut().as_mut_ptr().cast(), iov_len: length };
    let remote = libc::iovec { iov_base: address as *mut _, iov_len: length };
    // SAFETY: `local` is reserved memory, and the kernel checks `remote`.
    let copied = unsafe { libc::process_vm_readv(libc::getpid(), &local, 1, &remote, 1, 0) };
    match usize::try_from(copied) {
        Ok(copied) => {
            // SAFETY: the kernel wrote that many bytes.
            unsafe { out.set_len(out.len() + copied) };
            copied
        }
        // Sandboxes forbid the system call, and it cannot read a device's memory.
        Err(_) if is_forbidden_or_device(address, length) => {
            // SAFETY: the pages are mapped, and GL was given them to read.
            out.extend_from_slice(unsafe { slice(address, length) });
            length
        }
        Err(_) => 0,
    }
}

fn is_forbidden_or_device(address: usize, length: usize) -> bool {
    let is_fault = std::io::Error::last_os_error().raw_os_error() == Some(libc::EFAULT);
    let offset = address % PAGE;
    // SAFETY: an asynchronous `msync` only checks that the range is mapped.
    let is_mapped = unsafe { libc::msync((address - offset) as *mut _, length + offset, libc::MS_ASYNC) } == 0;
    is_mapped && (!is_fault || is_readable_mapping(address))
}

fn is_readable_mapping(address: usize) -> bool {
    let holds = |line: &str| {
        let (start, rest) = line.split_once('-')?;
        let (end, access) = rest.split_once(' ')?;
        let range = usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?;
        range.contains(&address).then(|| access.starts_with("rw-s"))
    };
    std::fs::read_to_string("/proc/self/maps").ok().and_then(|maps| maps.lines().find_map(holds)).unwrap_or(false)
}

/// Like [`copy`], for a pointer that the driver accepted. Within one page that spares the system call.
#[inline]
pub fn copy_accepted(out: &mut Vec<u8>, address: usize, length: usize) -> usize {
    if address < LOWEST_LIKELY_ADDRESS || length > PAGE - address % PAGE {
        return copy(out, address, length);
    }
    // SAFETY: the driver read or wrote the first byte, and the rest is in the same page.
    out.extend_from_slice(unsafe { slice(address, length) });
    length
}

/// Appends the string at `address` without its zero, up to `limit` bytes.
pub fn copy_text(out: &mut Vec<u8>, mut address: usize, mut limit: usize, is_accepted: bool) {
    while limit > 0 {
        let (start, piece) = (out.len(), limit.min(PAGE - address % PAGE).min(256));
        let copied = if is_accepted { copy_accepted(out, address, piece) } else { copy(out, address, piece) };
        match out[start..].iter().position(|byte| *byte == 0) {
            Some(end) => return out.truncate(start + end),
            None if copied < piece => return,
            None => (address, limit) = (address + piece, limit - piece),
        }
    }
}

/// Up to `count` little-endian numbers of `size` bytes each.
pub fn numbers(address: usize, count: usize, size: usize) -> Vec<u64> {
    let mut bytes = Vec::new();
    copy(&mut bytes, address, count.saturating_mul(size));
    unpack(&bytes, size).collect()
}

pub fn unpack(bytes: &[u8], size: usize) -> impl Iterator<Item = u64> {
    bytes.chunks_exact(size).map(|number| number.iter().rfold(0, |bits, byte| bits << 8 | u64::from(*byte)))
}

/// The memory at `address`.
///
/// # Safety
/// It must be readable for as long as the slice is used.
pub unsafe fn slice<'a>(address: usize, length: usize) -> &'a [u8] {
    // SAFETY: the caller's promise.
    if length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(address as *const u8, length) } }
}
