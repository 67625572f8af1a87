//! Which values a list of patterns leaves out: the usefulness check of Maranget's "Warnings for
//! pattern matching", extended to subsets.

use derivant_base::{Name, deep};
use derivant_core::{Id, Program, Type, Value, View};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Budget, Flow, Stop};
use crate::shape::{Head, Shape};
use crate::types;

/// How often subsets are unfolded along one path. Two recursive ones could go on for ever.
const MAX_UNFOLDINGS: usize = 12;

/// Values that no pattern matches.
#[derive(Clone, Debug)]
pub enum Gap {
    Any,
    Built(Head, Vec<Gap>),
    /// Any literal but these.
    Other(Vec<Head>),
}

impl Gap {
    /// The same gap, with one literal for each endless supply of them.
    pub fn with_literals(&self) -> Gap {
        match self {
            Gap::Any => Gap::Any,
            Gap::Built(head, gaps) => {
                Gap::Built(head.clone(), gaps.iter().map(Gap::with_literals).collect())
            }
            Gap::Other(taken) => {
                let Some(Head::Atom(sample)) = taken.first() else { return Gap::Any };
                let literal = |count: i64| match sample.view() {
                    View::Int(_) | View::Big(_) => Some(Value::int(count)),
                    View::String(_) => {
                        Some(Value::string(format!("other{}", "'".repeat(count as usize))))
                    }
                    View::Symbol(_) => Some(Value::symbol(Name::new(&format!("x{count}")))),
                    _ => None,
                };
                let taken: FxHashSet<_> = taken.iter().collect();
                let unused =
                    (0..).map_while(literal).map(Head::Atom).find(|head| !taken.contains(head));
                unused.map_or(Gap::Any, |head| Gap::Built(head, Vec::new()))
            }
        }
    }
}

/// What to make of a repeated metavariable, which only some values pass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tests {
    Pass,
    Fail,
}

/// What is left of one pattern, last column first. A cell must match all of its shapes.
type Row<'p> = Vec<Vec<Shape<'p>>>;

/// What is known of the values in one column.
#[derive(Clone)]
struct Column<'p> {
    ty: Type,
    shape: Shape<'p>,
}

pub struct Coverage<'a, 'p> {
    pub program: &'p Program,
    pub budget: &'a Budget,
    pub tests: Tests,
    /// How many gaps are wanted.
    pub at_most: usize,
}

impl<'p> Coverage<'_, 'p> {
    /// Gaps that together hold every value of the type that no shape matches, if there are fewer
    /// than `at_most`.
    pub fn gaps(&self, ty: &Type, shapes: Vec<Shape<'p>>) -> Flow<Vec<Gap>> {
        let rows = shapes.into_iter().map(|shape| vec![vec![shape]]).collect();
        let column = Column { ty: ty.clone(), shape: Shape::Any };
        Ok(self.search(vec![column], rows, 0)?.into_iter().flatten().collect())
    }

    /// Each answer has a gap for each column.
    fn search(
        &self,
        mut columns: Vec<Column<'p>>,
        rows: Vec<Row<'p>>,
        unfoldings: usize,
    ) -> Flow<Vec<Vec<Gap>>> {
        self.budget.spend((1 + rows.len()) * (1 + columns.len()))?;
        let Some(column) = columns.pop() else {
            return Ok(if rows.is_empty() { vec![Vec::new()] } else { Vec::new() });
        };
        let subsets = self.subsets_of(&column);
        let rows: Vec<_> = rows.into_iter().filter_map(|row| self.tidy(row, &subsets)).collect();
        if rows.iter().any(|row| row.iter().all(Vec::is_empty)) {
            return Ok(Vec::new());
        }
        deep(|| {
            if rows.iter().all(|row| first_cell(row).is_empty()) {
                let rest = self.search(columns, without_first_column(&rows), unfoldings)?;
                return Ok(ending_in(rest, &gap_of(&column.shape)));
            }
            match (column.shape.bare(), subsets.first()) {
                (Shape::Built(..), _) | (_, None) => self.split(columns, &column, rows, unfoldings),
                (_, Some(subset)) => self.unfold(&columns, *subset, &rows, unfoldings),
            }
        })
    }

    /// The subsets to which the column's values are known to belong, the narrowest first.
    fn subsets_of(&self, column: &Column) -> Vec<Id> {
        let narrowest = match column.shape {
            Shape::Member(subset, _) => Some(subset),
            _ => self.program.subset(&column.ty),
        };
        narrowest.map_or(Vec::new(), |subset| self.program.ancestry(subset))
    }

    /// Leaves in the first cell only constructors, and memberships that are not known to hold.
    fn tidy(&self, mut row: Row<'p>, subsets: &[Id]) -> Option<Row<'p>> {
        let (mut pending, mut cell) = (row.pop()?, Vec::new());
        while let Some(shape) = pending.pop() {
            match shape {
                Shape::Equal(_) | Shape::Opaque if self.tests == Tests::Fail => return None,
                Shape::Any | Shape::Bind(_) | Shape::Equal(_) | Shape::Opaque => {}
                Shape::Built(..) => cell.push(shape),
                Shape::Member(subset, inner) => {
                    pending.push((*inner).clone());
                    if !subsets.contains(&subset) {
                        cell.push(Shape::Member(subset, Shape::Any.into()));
                    }
                }
            }
        }
        row.push(cell);
        Some(row)
    }

    /// Takes the alternatives of the column's subset one at a time.
    fn unfold(
        &self,
        columns: &[Column<'p>],
        subset: Id,
        rows: &[Row<'p>],
        unfoldings: usize,
    ) -> Flow<Vec<Vec<Gap>>> {
        if unfoldings > MAX_UNFOLDINGS {
            return Err(Stop::Exhausted);
        }
        let mut found = Vec::new();
        for shape in Shape::of_subset(self.program, subset) {
            let columns = [columns, &[Column { ty: Type::ANY, shape }]].concat();
            found.extend(self.search(columns, rows.to_vec(), unfoldings + 1)?);
            if found.len() >= self.at_most {
                break;
            }
        }
        Ok(found)
    }

    /// Takes the heads that the column's values can have one at a time.
    fn split(
        &self,
        columns: Vec<Column<'p>>,
        column: &Column<'p>,
        rows: Vec<Row<'p>>,
        unfoldings: usize,
    ) -> Flow<Vec<Vec<Gap>>> {
        let unfoldings = unfoldings + usize::from(rows.iter().any(|row| membership(row).is_some()));
        if unfoldings > MAX_UNFOLDINGS {
            return Err(Stop::Exhausted);
        }
        let sorted = self.sort_by_head(rows)?;
        let all = match column.shape.bare() {
            Shape::Built(head, _) => Some(vec![head.clone()]),
            _ => sorted.heads.first().and_then(|head| types::siblings(self.program, head)),
        };
        let mut unnamed = None;
        let mut others = || {
            let search = || self.search(columns.clone(), sorted.for_any.clone(), unfoldings);
            unnamed.get_or_insert_with(search).clone()
        };
        let mut found = Vec::new();
        for head in all.as_ref().unwrap_or(&sorted.heads) {
            found.extend(match sorted.by_head.get(head) {
                Some(named) => {
                    let rows = named.iter().cloned().chain(sorted.widened(head)).collect();
                    self.inside(&columns, column, head, rows, unfoldings)?
                }
                None => ending_in(others()?, &gap_of(&Shape::headed(head.clone()))),
            });
            if found.len() >= self.at_most {
                return Ok(found);
            }
        }
        if all.is_none() {
            found.extend(ending_in(others()?, &Gap::Other(sorted.heads.clone())));
        }
        Ok(found)
    }

    /// Searches among the values with one head, whose fields become columns.
    fn inside(
        &self,
        columns: &[Column<'p>],
        column: &Column<'p>,
        head: &Head,
        rows: Vec<Row<'p>>,
        unfoldings: usize,
    ) -> Flow<Vec<Vec<Gap>>> {
        let mut widened = columns.to_vec();
        for (place, ty) in
            types::fields(self.program, head, &column.ty).into_iter().enumerate().rev()
        {
            let shape = match column.shape.bare() {
                Shape::Built(_, fields) => fields[place].clone(),
                _ => Shape::Any,
            };
            widened.push(Column { ty, shape });
        }
        let mut found = self.search(widened, rows, unfoldings)?;
        for gaps in &mut found {
            let fields = gaps.drain(columns.len()..).rev().collect();
            gaps.push(Gap::Built(head.clone(), fields));
        }
        Ok(found)
    }

    fn sort_by_head(&self, mut rows: Vec<Row<'p>>) -> Flow<Sorted<'p>> {
        let mut sorted = Sorted::default();
        rows.reverse();
        while let Some(mut row) = rows.pop() {
            self.budget.spend(1 + row.len())?;
            if let Some((place, subset)) = membership(&row) {
                for case in Shape::of_subset(self.program, subset).into_iter().rev() {
                    let mut row = row.clone();
                    row.last_mut().into_iter().for_each(|cell| cell[place] = case.clone());
                    rows.extend(self.tidy(row, &[]));
                }
            } else {
                let cell = row.pop().unwrap_or_default();
                sorted.add(&cell, row);
            }
        }
        Ok(sorted)
    }
}

/// Rows without their first column, by the head that they demand of it.
#[derive(Default)]
struct Sorted<'p> {
    /// In the order met.
    heads: Vec<Head>,
    /// These rows have the head's fields as new columns.
    by_head: FxHashMap<Head, Vec<Row<'p>>>,
    for_any: Vec<Row<'p>>,
}

impl<'p> Sorted<'p> {
    fn add(&mut self, cell: &[Shape<'p>], mut row: Row<'p>) {
        let Some(Shape::Built(head, _)) = cell.first() else { return self.for_any.push(row) };
        if !self.by_head.contains_key(head) {
            self.heads.push(head.clone());
        }
        let rows = self.by_head.entry(head.clone()).or_default();
        let mut cells = vec![Vec::new(); head.arity()];
        for shape in cell {
            match shape {
                Shape::Built(other, fields) if other == head => {
                    cells
                        .iter_mut()
                        .zip(&**fields)
                        .for_each(|(cell, field)| cell.push(field.clone()));
                }
                _ => return,
            }
        }
        row.extend(cells.into_iter().rev());
        rows.push(row);
    }

    fn widened(&self, head: &Head) -> impl Iterator<Item = Row<'p>> {
        let fields = vec![Vec::new(); head.arity()];
        self.for_any.iter().map(move |row| [&row[..], &fields[..]].concat())
    }
}

fn first_cell<'a, 'p>(row: &'a Row<'p>) -> &'a [Shape<'p>] {
    row.last().map_or(&[], Vec::as_slice)
}

fn membership(row: &Row) -> Option<(usize, Id)> {
    first_cell(row).iter().enumerate().find_map(|(place, shape)| match shape {
        Shape::Member(subset, _) => Some((place, *subset)),
        _ => None,
    })
}

fn without_first_column<'p>(rows: &[Row<'p>]) -> Vec<Row<'p>> {
    rows.iter().map(|row| row[..row.len() - 1].to_vec()).collect()
}

fn ending_in(mut found: Vec<Vec<Gap>>, gap: &Gap) -> Vec<Vec<Gap>> {
    found.iter_mut().for_each(|gaps| gaps.push(gap.clone()));
    found
}

fn gap_of(shape: &Shape) -> Gap {
    match shape.bare() {
        Shape::Built(head, fields) => Gap::Built(head.clone(), fields.iter().map(gap_of).collect()),
        _ => Gap::Any,
    }
}
