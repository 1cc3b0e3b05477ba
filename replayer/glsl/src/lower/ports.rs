//! A stage's inputs and outputs, taken apart into scalars.

use std::rc::Rc;

use super::{Binding, Lowering, Typed};
use crate::error::Result;
use crate::ir::{Op, Value};
use crate::kernel::{Input, Sampling};
use crate::shader::Stage;
use crate::syntax::ast::{Declaration, Declarator, Name, Qualifiers, Storage};
use crate::types::{Decorations, Scalar, Type};

const MAX_PORTS: usize = 4096;

/// One scalar of an input or output.
#[derive(Clone, Debug)]
pub struct Port {
    /// The variable or block that it belongs to.
    pub variable: Name,
    /// Its vector, such as `Block.directions[1]`. A geometry shader's index of the vertex is left out.
    pub name: String,
    /// The vectors before it in its variable.
    pub element: u32,
    pub component: u8,
    pub rows: u32,
    pub scalar: Scalar,
    /// The location is that of its own vector.
    pub decorations: Decorations,
    /// The blend source index of a fragment output.
    pub index: Option<u32>,
    pub vertex: u8,
    pub slot: u32,
    /// For an output, its value at the end of `main`, and whether anything assigns to it.
    pub value: Value,
    pub written: bool,
}

/// Adds a port for each scalar. `next` is the one to come, and counts on as they are added.
fn flatten(ty: &Type, name: &str, next: &mut Port, ports: &mut Vec<Port>) {
    match (ty, ty.element()) {
        (Type::Numeric(shape), _) if !shape.is_matrix() => {
            for component in 0..shape.rows as u8 {
                ports.push(Port {
                    name: name.into(),
                    component,
                    rows: shape.rows,
                    scalar: shape.scalar,
                    ..next.clone()
                });
            }
            next.element += 1;
            next.decorations.location = next.decorations.location.map(|location| location.saturating_add(1));
        }
        (_, Some((element, count))) if element.parts() > 0 => {
            (0..count).for_each(|at| flatten(&element, &format!("{name}[{at}]"), next, ports));
        }
        (Type::Struct(structure), _) => {
            let outer = next.decorations;
            for field in &structure.fields {
                let own = field.decorations;
                next.decorations = Decorations {
                    interpolation: own.interpolation.or(outer.interpolation),
                    sampling: own.sampling.or(outer.sampling),
                    location: own.location.or(next.decorations.location),
                    ..own
                };
                let is_built_in = field.name.starts_with("gl_");
                let name = if is_built_in { field.name.to_string() } else { format!("{name}.{}", field.name) };
                flatten(&field.ty, &name, next, ports);
            }
            next.decorations = Decorations { location: next.decorations.location, ..outer };
        }
        _ => {}
    }
}

impl Lowering<'_> {
    pub(super) fn declare_port(
        &mut self,
        base: &Type,
        storage: Storage,
        qualifiers: &Qualifiers,
        declarator: &Declarator,
    ) -> Result<()> {
        let ty = self.port_type(base, storage, declarator)?;
        if let Some(Binding::Variable(earlier)) = self.globals.get(&declarator.name) {
            let mut place = earlier.clone();
            // A built-in array may be declared again to give it its length.
            if let (Type::Array(element, length), Type::Array(own, most)) = (ty, &mut place.ty)
                && element == *own
                && declarator.lengths.iter().all(Option::is_some)
            {
                *most = length.min(*most);
            }
            self.bind(declarator.name.clone(), Binding::Variable(place));
            return self.redeclare(&declarator.name, qualifiers);
        }
        let value = self.add_ports(&declarator.name, ty, storage, qualifiers)?;
        self.declare_variable(&declarator.name, value, false)
    }

    fn redeclare(&mut self, name: &Name, qualifiers: &Qualifiers) -> Result<()> {
        self.spend(self.result.inputs.len())?;
        for port in self.result.inputs.iter_mut().filter(|port| port.variable == *name) {
            port.decorations.interpolation = qualifiers.interpolation.or(port.decorations.interpolation);
            port.decorations.sampling = qualifiers.sampling.or(port.decorations.sampling);
        }
        if &**name == "gl_FragCoord" { self.declare_layout(qualifiers) } else { Ok(()) }
    }

    pub(super) fn declare_port_block(
        &mut self,
        name: &Name,
        base: Type,
        storage: Storage,
        declaration: &Declaration,
    ) -> Result<()> {
        let instance = declaration.declarators.first();
        let first_member = if let Type::Struct(block) = &base { block.fields.first() } else { None };
        let visible = instance.map(|instance| &instance.name).or(first_member.map(|field| &field.name));
        if visible.is_none_or(|name| self.globals.contains_key(name)) {
            return Ok(());
        }
        let ty = instance.map_or(Ok(base.clone()), |instance| self.port_type(&base, storage, instance))?;
        let value = self.add_ports(name, ty, storage, &declaration.qualifiers)?;
        let place = self.allocate(value)?;
        self.bind_block(place, instance)
    }

    fn is_per_vertex(&self, storage: Storage) -> bool {
        self.stage == Stage::Geometry && storage == Storage::In
    }

    fn port_type(&mut self, base: &Type, storage: Storage, declarator: &Declarator) -> Result<Type> {
        match self.declared_type(base, declarator)? {
            Type::Array(element, _) if self.is_per_vertex(storage) => {
                let missing = || self.invalid("the geometry shader does not say which primitive it takes");
                Ok(Type::Array(element, self.defaults.input_vertices.ok_or_else(missing)?))
            }
            ty => Ok(ty),
        }
    }

    /// Adds the ports of the variable that is allocated next, and returns its first value.
    fn add_ports(&mut self, name: &Name, ty: Type, storage: Storage, qualifiers: &Qualifiers) -> Result<Typed> {
        let known = self.result.inputs.len() + self.result.outputs.len();
        if known + ty.parts() as usize > MAX_PORTS || name.len() > 1024 {
            return Err(
                self.unsupported(format!("more than {MAX_PORTS} scalars of input and output, or too long a name"))
            );
        }
        let first = Port {
            variable: name.clone(),
            name: String::new(),
            element: 0,
            component: 0,
            rows: 0,
            scalar: Scalar::Float,
            decorations: self.decorations(qualifiers)?,
            index: self.layout_value(qualifiers, "index")?,
            vertex: 0,
            slot: 0,
            value: Value::ZERO,
            written: false,
        };
        let (each, vertices) = match &ty {
            Type::Array(element, length) if self.is_per_vertex(storage) => (element.clone(), *length as u8),
            ty => (Rc::new(ty.clone()), 1),
        };
        let mut ports = Vec::new();
        (0..vertices).for_each(|vertex| flatten(&each, name, &mut Port { vertex, ..first.clone() }, &mut ports));
        if ports.len() != ty.parts() as usize {
            return Err(self.unsupported(format!("a sampler or image in `{name}`")));
        }
        (self.slots.len()..).zip(&mut ports).for_each(|(slot, port)| port.slot = slot);
        if storage != Storage::In {
            self.result.outputs.extend_from_slice(&ports);
        }
        if storage == Storage::Out {
            return self.zero(ty);
        }
        Ok(Typed { ty, parts: ports.into_iter().map(|port| self.add_input(port)).collect() })
    }

    fn add_input(&mut self, port: Port) -> Value {
        self.result.inputs.push(port);
        self.build.pure(Op::Input(Input::Varying(self.result.inputs.len() as u32 - 1)), &[])
    }

    /// The same input once more, sampled at the centroid.
    pub(super) fn at_centroid(&mut self, mut value: Typed) -> Typed {
        for part in &mut value.parts {
            if let Op::Input(Input::Varying(input)) = self.build.instruction(*part).op {
                let mut port = self.result.inputs[input as usize].clone();
                port.decorations.sampling = Some(Sampling::Centroid);
                *part = self.add_input(port);
            }
        }
        value
    }
}
