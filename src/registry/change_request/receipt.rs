//! The receipt that answers a submit, written for a person to read.

use crate::model::change_request::ChangeRequestInfo;

pub fn write(request: &ChangeRequestInfo) -> String {
    let mut lines = vec![
        format!("Change request: {}", request.id),
        format!("Priority: {}", request.priority),
        format!("Categories: {}", request.categories.join(", ")),
        format!("Description: {}", request.description),
    ];
    lines.extend(request.runs_at.map(|at| format!("Runs: when the operator approves it, or at {at}")));
    lines.push("Actions, in order:".to_owned());
    lines.extend(
        (1..).zip(&request.actions).map(|(number, action)| format!("  {number}. {}", action.summary)),
    );
    lines.join("\n")
}
