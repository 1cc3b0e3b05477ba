//! Generates `Op`, the typed view of a call, and the function that makes one.

mod families;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::{env, fs, io};

use fbscope_registry::{Function, Meaning, Param, Role, Scalar, Shape};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// A variant's name, its fields, and the expression that makes its fields from `args`.
struct Variant {
    name: String,
    fields: TokenStream,
    values: TokenStream,
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build");
    let mut variants = BTreeMap::new();
    let mut arms: BTreeMap<String, (TokenStream, Vec<usize>)> = BTreeMap::new();
    for function in Function::all() {
        let Some(Variant { name, fields, values }) = variant(function.canonical()) else { continue };
        let ident = format_ident!("{name}");
        variants.insert(name, quote!(#ident #fields));
        let value = quote!(Op::#ident #values);
        arms.entry(value.to_string()).or_insert((value, Vec::new())).1.push(function.index());
    }
    let variants = variants.values();
    // One small function for each arm keeps the compiler fast and the stack frame small.
    let makers = arms.values().map(|(value, _)| quote!(|args| #value));
    let mut chosen = vec![0; Function::COUNT];
    for (maker, (_, indices)) in (1u16..).zip(arms.values()) {
        for index in indices {
            chosen[*index] = maker;
        }
    }
    let code = quote! {
        /// The typed view of a call. Variants are named as the core function without `gl`, and hold its arguments in
        /// C order, then the recorded return value. Families that differ only in types share one variant.
        #[allow(non_camel_case_types)]
        pub enum Op<'a> {
            #(#variants,)*
            /// A function that is recorded, but has no typed view.
            Other,
        }

        #[allow(unused_variables)]
        static MAKERS: &[for<'a> fn(Arguments<'a>) -> Op<'a>] = &[|args| Op::Other, #(#makers),*];
        static MAKER_OF_FUNCTION: [u16; crate::Function::COUNT] = [#(#chosen),*];
    };
    fs::write(PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("op.rs"), code.to_string())
}

fn variant(function: Function) -> Option<Variant> {
    let window = |fields, values| Some(Variant { name: format!("{:?}", function.role()), fields, values });
    match function.role() {
        Role::Untyped | Role::Unknown => None,
        Role::Typed => families::variant(function).or_else(|| {
            let mut fields: Vec<_> = function.params().iter().enumerate().map(field).collect();
            if let Some(result) = function.result() {
                let position = fields.len();
                let (kind, value) = field((position, result));
                fields.push((quote!(Option<#kind>), quote!(args.has(#position).then(|| #value))));
            }
            Some(tuple(&function.name()["gl".len()..], fields))
        }),
        Role::CreateContext => window(
            quote!({ context: ContextId, share: Option<ContextId> }),
            quote!({ context: ContextId(args.u32(0)), share: args.id(1).map(ContextId) }),
        ),
        Role::DestroyContext => window(quote!((ContextId)), quote!((ContextId(args.u32(0))))),
        Role::MakeCurrent => window(
            quote!({ context: Option<ContextId>, draw: Option<SurfaceId>, read: Option<SurfaceId> }),
            quote!({
                context: args.id(0).map(ContextId),
                draw: args.id(1).map(SurfaceId),
                read: args.id(2).map(SurfaceId),
            }),
        ),
        Role::SwapBuffers => window(quote!((SurfaceId)), quote!((SurfaceId(args.u32(0))))),
    }
}

/// A tuple variant from the type and value of each field; without fields, a unit variant.
fn tuple(name: &str, fields: Vec<(TokenStream, TokenStream)>) -> Variant {
    let (kinds, values): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
    let list = |items: Vec<TokenStream>| if items.is_empty() { quote!() } else { quote!((#(#items),*)) };
    Variant { name: name.to_owned(), fields: list(kinds), values: list(values) }
}

/// The type and the value of the field for one parameter.
fn field((position, param): (usize, &Param)) -> (TokenStream, TokenStream) {
    match (param.shape, param.meaning) {
        (Shape::Array, _) => (quote!(Numbers<'a>), quote!(args.array(#position))),
        (Shape::Text | Shape::Source, _) => (quote!(&'a str), quote!(args.text(#position))),
        (Shape::Texts | Shape::Memories, _) => (quote!(Pointers<'a>), quote!(args.pointers(#position))),
        (Shape::Memory, _) => (quote!(Pointer<'a>), quote!(args.pointer(#position))),
        (Shape::Scalar, Meaning::Object(kind)) => {
            let name = format_ident!("{}Name", format!("{kind:?}"));
            (quote!(#name), quote!(#name(args.u32(#position))))
        }
        (Shape::Scalar, _) => {
            let kind = match param.scalar {
                Scalar::Bool => quote!(bool),
                Scalar::I8 | Scalar::I16 | Scalar::I32 => quote!(i32),
                Scalar::U8 | Scalar::U16 | Scalar::U32 => quote!(u32),
                Scalar::I64 => quote!(i64),
                Scalar::U64 | Scalar::Handle => quote!(u64),
                Scalar::F32 => quote!(f32),
                Scalar::F64 => quote!(f64),
            };
            (kind.clone(), quote!(args.#kind(#position)))
        }
    }
}
