//! A wrong `apply` or `undo` fails its cell only if the cell does not go on to put it right.

use crate::Output;

/// Passes a cell's outputs on, but holds back those from a slip onwards until its fate is known.
pub(crate) struct Slips<'a> {
    sink: &'a mut dyn FnMut(Output),
    held: Vec<Output>,
}

impl<'a> Slips<'a> {
    pub fn new(sink: &'a mut dyn FnMut(Output)) -> Slips<'a> {
        Slips { sink, held: Vec::new() }
    }

    pub fn pass(&mut self, output: Output) {
        let kind = match &output {
            Output::Answer(answer) => answer.kind,
            _ => "",
        };
        match kind {
            "apply" | "undo" | "qed" if !output.is_failure() => self.forgive(),
            // Work on another goal puts nothing right in this one.
            "goal" | "problem" => self.release(),
            _ => {}
        }
        if self.held.is_empty() && !is_slip(&output) {
            (self.sink)(output);
        } else {
            self.held.push(output);
        }
    }

    /// Lets the slips so far stand.
    pub fn release(&mut self) {
        self.held.drain(..).for_each(&mut *self.sink);
    }

    fn forgive(&mut self) {
        for output in self.held.iter_mut().filter(|output| is_slip(output)) {
            if let Output::Answer(answer) = output {
                answer.failure = None;
                answer.fields.insert("tolerated".into(), true.into());
            }
        }
        self.release();
    }
}

fn is_slip(output: &Output) -> bool {
    output.is_failure()
        && matches!(output, Output::Answer(answer) if matches!(answer.kind, "apply" | "undo"))
}
