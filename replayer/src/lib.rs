//! The software GL: objects, state, completeness, rules and history.
