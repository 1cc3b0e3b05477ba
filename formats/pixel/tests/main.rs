//! Formats, client pixels and their addressing, against values worked out from the specification.

use std::collections::HashSet;

use fbscope_pixel::{BaseFormat, Bits, ClientFormat, ComponentType, Format, PixelStore, Texel, number, srgb};

const RGB: u32 = 0x1907;
const RGBA: u32 = 0x1908;
const BGRA: u32 = 0x80E1;
const RGBA_INTEGER: u32 = 0x8D99;
const DEPTH_STENCIL: u32 = 0x84F9;
const STENCIL_INDEX: u32 = 0x1901;
const UNSIGNED_BYTE: u32 = 0x1401;
const UNSIGNED_SHORT: u32 = 0x1403;
const FLOAT: u32 = 0x1406;
const BITMAP: u32 = 0x1A00;
const UNSIGNED_SHORT_5_6_5: u32 = 0x8363;
const UNSIGNED_INT_24_8: u32 = 0x84FA;

fn format(name: &str) -> Format {
    Format::from_name(name).unwrap()
}

fn client(format: u32, ty: u32) -> ClientFormat {
    ClientFormat::new(format, ty).unwrap()
}

#[test]
fn each_format_has_one_row() {
    let numbers: HashSet<u32> = Format::all().map(Format::gl).collect();
    assert_eq!(numbers.len(), Format::all().count());
    assert_eq!(Format::from_gl(0x8058), Some(format("RGBA8")));
}

#[test]
fn storing_a_stored_value_changes_nothing() {
    for format in Format::all() {
        let texel = match format.base() {
            _ if format.is_integer() => Texel([1, 100, 70_000, 3]),
            base if base.is_color() => Texel::from_floats([0.3, -0.6, 17.5, 0.9]),
            _ => Texel::from_depth_stencil(0.3, 0x1A5),
        };
        let once = format.layout().quantise(texel);
        assert_eq!(format.layout().quantise(once), once, "{format}");
    }
}

#[test]
fn normalised_numbers_survive_a_float() {
    for bits in [1, 2, 5, 8, 10, 16, 24] {
        for raw in (0..=number::mask(bits)).rev().step_by(if bits == 24 { 61 } else { 1 }) {
            assert_eq!(number::to_unorm(number::from_unorm(raw, bits), bits), raw);
        }
    }
    assert_eq!(number::to_unorm(1.0, 32), u32::MAX);
    assert_eq!(number::from_snorm(0x80, 8), -1.0);
    assert_eq!(number::to_unorm(f32::NAN, 8), 0);
}

#[test]
fn narrow_floats_keep_what_they_can_hold() {
    let colour = Texel::from_floats([0.5, 3.0, 96.0, 1.0]);
    for name in ["RGB9_E5", "R11F_G11F_B10F", "RGB16F"] {
        assert_eq!(format(name).layout().quantise(colour), colour, "{name}");
    }
    let beyond = format("R11F_G11F_B10F").layout().quantise(Texel::from_floats([-1.0, 1e9, 1e9, 0.0]));
    assert_eq!(beyond.floats(), [0.0, 65024.0, 64512.0, 1.0]);
}

#[test]
fn srgb_codes_survive_decoding() {
    for (code, &linear) in srgb::linear_table().iter().enumerate() {
        assert!((srgb::from_linear(linear) * 255.0 - code as f32).abs() < 0.02, "{code}");
    }
}

#[test]
fn granted_bits_leave_the_base_format() {
    let granted = format("RGB4").with_granted(Bits { red: 8, green: 8, blue: 8, alpha: 8, ..Bits::default() });
    assert_eq!(granted.base(), BaseFormat::Rgb);
    assert_eq!(granted.bits(), Bits { red: 8, green: 8, blue: 8, ..Bits::default() });
    assert_eq!(format("R16F").with_granted(Bits { red: 200, ..Bits::default() }), format("R16F"));
}

#[test]
fn unsized_formats_take_their_size_from_the_type() {
    assert_eq!(format("RGB").effective(client(RGB, UNSIGNED_SHORT_5_6_5)), format("RGB565"));
    assert_eq!(format("RGBA").effective(client(RGBA, FLOAT)), format("RGBA32F"));
    assert_eq!(format("DEPTH_STENCIL").effective(client(DEPTH_STENCIL, UNSIGNED_INT_24_8)), format("DEPTH24_STENCIL8"));
    assert_eq!(format("RGBA4").effective(client(RGBA, UNSIGNED_BYTE)), format("RGBA4"));
}

#[test]
fn client_pixels_unpack_in_their_order() {
    assert_eq!(client(BGRA, UNSIGNED_BYTE).unpack(&[255, 0, 0, 0]).floats(), [0.0, 0.0, 1.0, 0.0]);
    assert_eq!(client(RGB, UNSIGNED_SHORT_5_6_5).unpack(&[0x00, 0xF8]).floats(), [1.0, 0.0, 0.0, 1.0]);
    let packed = client(DEPTH_STENCIL, UNSIGNED_INT_24_8).unpack(&[7, 255, 255, 255]);
    assert_eq!((packed.depth(), packed.stencil()), (1.0, 7));
    let signed = Texel::from_ints([-5, 5, 0, 0]).convert(ComponentType::Int, ComponentType::Uint);
    assert_eq!(signed, Texel([0, 5, 0, 0]));
}

#[test]
fn bad_pairs_name_their_error() {
    let invalid_enum = |format, ty| ClientFormat::new(format, ty).unwrap_err().is_invalid_enum();
    assert!(invalid_enum(0, UNSIGNED_BYTE) && invalid_enum(RGBA, BITMAP) && invalid_enum(DEPTH_STENCIL, FLOAT));
    assert!(!invalid_enum(RGBA, UNSIGNED_SHORT_5_6_5) && !invalid_enum(RGBA_INTEGER, FLOAT));
}

#[test]
fn spans_follow_the_store() {
    let rgb = client(RGB, UNSIGNED_BYTE);
    assert_eq!(PixelStore::default().span(rgb, 3, 2, 1), Some(0..21));
    let store = PixelStore { row_length: 10, skip_pixels: 1, skip_rows: 2, ..PixelStore::default() };
    assert_eq!(store.span(rgb, 3, 2, 1), Some(67..108));
    assert_eq!(store.span(rgb, 0, 2, 1), Some(0..0));
    assert_eq!(PixelStore::TIGHT.span(rgb, u32::MAX, u32::MAX, u32::MAX), None);
}

#[test]
fn bits_and_swapped_bytes_are_addressed() {
    let bits = PixelStore { skip_pixels: 7, ..PixelStore::TIGHT }.addressing(client(STENCIL_INDEX, BITMAP), 2, 1, 1);
    let bits = bits.unwrap();
    assert_eq!(bits.span(), 0..2);
    assert_eq!([0, 1].map(|x| bits.read(&[0x01, 0x7F], x, 0, 0).stencil()), [1, 0]);
    let store = PixelStore { swap_bytes: true, ..PixelStore::TIGHT };
    let mut bytes = [0; 2];
    let swapped = store.addressing(client(STENCIL_INDEX, UNSIGNED_SHORT), 1, 1, 1).unwrap();
    swapped.write(&mut bytes, 0, 0, 0, Texel::from_depth_stencil(0.0, 0x1234));
    assert_eq!(bytes, [0x12, 0x34]);
}
