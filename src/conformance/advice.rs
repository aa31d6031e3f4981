//! Why a case failed, and what to do about each cause.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    NoLogin,
    InvalidFrame,
    NotDone,
    Refused,
    WrongAck,
    /// It was sent a message, and got no further.
    Stopped,
    /// It asked for no more, although it had dealt with all that it was sent.
    LeftEarly,
    TookFailureForEmpty,
    Unreported,
    Misreported,
    Unread,
    Misread(&'static str),
    BadExit,
}

impl Cause {
    /// Whether a wire style or a fault could be behind it.
    pub fn may_be_provoked(self) -> bool {
        !matches!(self, Self::InvalidFrame | Self::Unread | Self::TookFailureForEmpty)
    }

    pub fn advice(self) -> &'static str {
        match self {
            Self::NoLogin => {
                "Connect to EPP_HOST and EPP_PORT, trust EPP_CA_FILE, and log in as EPP_USER with EPP_PASSWORD."
            }
            Self::InvalidFrame => "Mend the frame that was refused. The reason names the element at fault.",
            Self::NotDone => "Send the command.",
            Self::Refused => "Mend the command. The reason says why it was refused.",
            Self::WrongAck => "Ack each message once, with the id attribute of its msgQ exactly as it came.",
            Self::Stopped => {
                "The client stopped at the last message that it was sent; see that frame, and its standard error. \
                Report and ack every message, whatever parts it has or lacks, or the queue stalls behind it."
            }
            Self::LeftEarly => "Poll until the answer is 1300, with no limit of your own.",
            Self::TookFailureForEmpty => {
                "Only 1300 says that the queue is empty. After an error, poll again or end with a failure."
            }
            Self::Unreported => "Print one line for each message, whatever its kind, before you ack it.",
            Self::Misreported => {
                "Report each message once, in the order of the queue, under the id of its msgQ."
            }
            Self::Unread => "Print each answer as one line of JSON, alone, on standard output.",
            Self::BadExit => {
                "Log out and exit with status 0 once the queue is empty; see its standard error."
            }
            Self::Misread("name") => "Read the name, or a contact's id, from the object's infData.",
            Self::Misread("statuses") => "Report the s attribute of every status element in the snapshot.",
            Self::Misread("state") => {
                "Read the state attribute of changeData. It is before or after, and a missing one means after."
            }
            Self::Misread("operation") => "Read the text of the operation element in changeData, trimmed.",
            Self::Misread("op") => {
                "Read the op attribute of the operation element: it changes what the operation means."
            }
            Self::Misread("date") => {
                "Read the date element of changeData, with its time zone, and not msgQ's qDate."
            }
            Self::Misread("sv_trid") => {
                "Read the svTRID in changeData, and not the one in the response's trID."
            }
            Self::Misread("case_type" | "case_id") => {
                "Read caseId and its type attribute. A custom case has the type custom, and its name in another attribute."
            }
            Self::Misread(_) => {
                "Read who and reason with an XML parser, as UTF-8, whatever attributes they have. The reason is optional."
            }
        }
    }
}
