//! The `.fbcap` reader. Mutations would not get past compression and checksums, so the input is the plain contents of
//! records, each after `REC` and its kind.
#![no_main]

mod reading;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (mut file, mut index) = (b"\x89FBCAP\r\n\x01\0\0\0".to_vec(), None);
    let starts: Vec<usize> = (0..input.len()).filter(|start| input[*start..].starts_with(b"REC")).collect();
    for (start, end) in starts.iter().zip(starts.iter().skip(1).chain([&input.len()])) {
        let [kind, contents @ ..] = &input[start + 3..*end] else { continue };
        let payload = zstd::bulk::compress(contents, -5).expect("anything can be compressed");
        let checksum = crc32fast::hash(&[&[*kind], &payload[..]].concat());
        index = (*kind == b'X').then_some(file.len() as u64);
        file.extend([&[*kind], &(payload.len() as u32).to_le_bytes()[..], &checksum.to_le_bytes(), &payload].concat());
    }
    file.extend(index.iter().flat_map(|offset| [offset.to_le_bytes(), *b"\x89FBCAP\r\n"].concat()));
    reading::read_everything(if starts.is_empty() { input.to_vec() } else { file });
});
