//! A GLSL compiler and its 64-lane interpreter.
