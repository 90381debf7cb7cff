//! Model finders. Each gives a model, which is checked exactly, or gives up.

pub mod finite_domain;
pub mod local_search;
pub mod relaxation;
pub mod repair;
pub mod simulation;
pub mod subtropical;
