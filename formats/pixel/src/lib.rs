//! Pixel formats, and the layout of pixels in a program's memory.
