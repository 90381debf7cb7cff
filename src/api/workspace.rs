//! The terms that one solver works on.
//!
//! A check holds its store's lock, and pays for each variable in it. So a solver on a shared context
//! works on copies of just the terms that it is given.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Error;
use super::arena::{Arena, Handle, Images, Store};
use crate::term::Term;

#[derive(Clone)]
pub(super) struct Workspace {
    /// Where the caller's handles point.
    context: Arena,
    /// `None` if the solver works in the context itself.
    copies: Option<Arc<Copies>>,
}

#[derive(Default)]
struct Copies {
    arena: Arena,
    links: Mutex<Links>,
}

#[derive(Default)]
struct Links {
    inward: Images,
    outward: Images,
}

impl Workspace {
    pub fn private() -> Workspace {
        Workspace { context: Arena::default(), copies: None }
    }

    pub fn sharing(context: &Arena) -> Workspace {
        Workspace { context: context.clone(), copies: Some(Arc::default()) }
    }

    pub fn context(&self) -> &Arena {
        &self.context
    }

    /// The solver's store. Release it before a call of `term` or `handle`.
    pub fn lock(&self) -> MutexGuard<'_, Store> {
        self.copies.as_ref().map_or(&self.context, |copies| &copies.arena).lock()
    }

    /// The solver's term for a caller's handle.
    pub fn term(&self, handle: &Handle) -> Result<Term, Error> {
        let term = self.context.term(handle)?;
        let Some(copies) = &self.copies else { return Ok(term) };
        let links = &mut *copies.links.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(carry(term, &self.context, &copies.arena, &mut links.inward, &mut links.outward))
    }

    /// The caller's handle for a solver's term.
    pub fn handle(&self, term: Result<Term, Error>) -> Handle {
        let Some(copies) = &self.copies else { return self.context.handle(term) };
        let Links { inward, outward } =
            &mut *copies.links.lock().unwrap_or_else(PoisonError::into_inner);
        self.context.handle(term.map(|t| carry(t, &copies.arena, &self.context, outward, inward)))
    }
}

fn carry(term: Term, from: &Arena, to: &Arena, forth: &mut Images, back: &mut Images) -> Term {
    if !forth.contains_key(&term) {
        let parts = from.lock().parts(&[term], forth);
        to.lock().build(&parts, forth);
        back.extend(parts.iter().map(|part| (forth[&part.term], part.term)));
    }
    forth[&term]
}
