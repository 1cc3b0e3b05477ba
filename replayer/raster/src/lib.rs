//! One draw, clear or blit onto images.
