//! Runs for a client that cannot be launched: all the cases wait in its own registrar's queue.

use std::{
    collections::{BTreeMap, HashSet},
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicU32, Ordering},
    },
};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    advice::Cause,
    case::{Case, Suite},
    exchange::Exchange,
    grade::{Answer, grade, id_of},
    report::{CaseReport, Report, Verdict},
    stage::Staged,
    suites::{notice_cases, select},
    test_bed::TestBed,
};
use crate::{
    epp::client::Polled,
    lab::{poll_overrides::PollOverrides, transcript::Tap},
    model::value::{
        refusal::{Code, Refusal},
        text::ClientId,
    },
    registry::{Error, Footprint},
};

/// The oldest run is forgotten to make room.
const MAX_RUNS: usize = 16;
const MAX_ANSWERS: usize = 5000;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RunPlan {
    /// Its queue must be empty.
    registrar: ClientId,
    /// `change-poll`, if left out.
    suite: Option<Suite>,
    /// Only the cases whose ids contain one of these.
    #[serde(default)]
    cases: Vec<String>,
    seed: Option<u32>,
}

#[derive(Clone, Serialize, JsonSchema)]
pub struct RunSummary {
    id: String,
    registrar: ClientId,
    suite: Suite,
    seed: u32,
    cases: usize,
    messages: usize,
    /// The names and authInfo that the provisioning checklist needs.
    given: BTreeMap<&'static str, String>,
}

#[derive(Serialize, JsonSchema)]
pub struct EndedRun {
    #[serde(flatten)]
    summary: RunSummary,
    /// The server no longer has it.
    report: Report,
}

/// A case's messages, or why it could not be set up.
type Placed = Result<Vec<(i64, Polled)>, String>;

struct Run {
    summary: RunSummary,
    cases: Vec<(Case, Placed)>,
    tap: Arc<Tap>,
    footprint: Footprint,
    faults: Vec<i64>,
    answers: Mutex<Vec<Answer>>,
}

#[derive(Default)]
pub struct Runs {
    runs: Mutex<BTreeMap<u32, Arc<Run>>>,
    last_id: AtomicU32,
    /// One start at a time, so that two cannot fill the same queue.
    starting: tokio::sync::Mutex<()>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Runs {
    pub fn next_id(&self) -> u32 {
        self.last_id.fetch_add(1, Ordering::Relaxed) + 1
    }

    fn get(&self, id: u32) -> Result<Arc<Run>, Refusal> {
        locked(&self.runs)
            .get(&id)
            .cloned()
            .ok_or_else(|| Code::NotFound.because(format!("there is no run {id} on this server")))
    }

    pub fn list(&self) -> Vec<RunSummary> {
        locked(&self.runs).values().map(|run| run.summary.clone()).collect()
    }

    pub fn forget(&self, poll_overrides: &PollOverrides, registrar: Option<&ClientId>) {
        let is_meant = |_: &u32, run: &mut Arc<Run>| registrar.is_none_or(|id| *id == run.summary.registrar);
        locked(&self.runs).extract_if(.., is_meant).for_each(|(_, run)| run.release(poll_overrides));
    }

    pub async fn start(&self, test_bed: TestBed<'_>, id: u32, plan: RunPlan) -> Result<RunSummary, Error> {
        let _turn = self.starting.lock().await;
        if let Ok(repeated) = self.get(id) {
            return Ok(repeated.summary.clone());
        }
        let (registrar, suite, seed) =
            (plan.registrar, plan.suite.unwrap_or(Suite::ChangePoll), plan.seed.unwrap_or_else(rand::random));
        let notices = notice_cases(&test_bed.registry.policy().description, test_bed.actions);
        let cases =
            select(&[suite], &plan.cases, if suite == Suite::Messages { notices } else { Vec::new() })
                .map_err(|why| Code::Policy.because(why).field("cases"))?;
        match test_bed.registry.registrar(&registrar).await {
            Ok(found) if found.queued == 0 => {}
            Ok(found) => {
                return Err(Code::Policy
                    .because(format!(
                        "{registrar} has {} messages waiting; drain its queue first",
                        found.queued
                    ))
                    .conflict()
                    .into());
            }
            Err(error) => return Err(error.map_refusal(|refusal| refusal.field("registrar"))),
        }
        test_bed.enrol_rival().await?;
        // A client that is polling already must meet neither the set-up's messages nor half a run.
        let _hold = test_bed.poll_overrides.hold(&registrar);
        let summary = RunSummary {
            id: id.to_string(),
            registrar: registrar.clone(),
            suite,
            seed,
            cases: cases.len(),
            messages: 0,
            given: BTreeMap::new(),
        };
        let mut run = Run {
            summary,
            cases: Vec::new(),
            tap: test_bed.transcript.tap(registrar.clone()),
            footprint: Footprint::default(),
            faults: Vec::new(),
            answers: Mutex::default(),
        };
        let (mut after, mut starts, policy) = (0, Vec::new(), test_bed.registry.policy());
        for case in cases {
            if !case.fits(&policy) {
                run.cases.push((case, Err("this registry has no place for what it is about".into())));
                continue;
            }
            // A checklist's items share one set-up.
            let shared = run.cases.iter().rfind(|(other, _)| case.tick.is_some() && other.fits(&policy));
            let placed = match shared {
                Some((_, placed)) => placed.clone(),
                None => match place(test_bed, &case, &run.summary, after).await {
                    Ok(staged) => {
                        starts.push((run.cases.len(), run.summary.messages));
                        run.summary.given.extend(staged.given);
                        run.footprint.add(staged.footprint);
                        Ok(staged.expected)
                    }
                    Err(Error::Refused(refusal)) => Err(refusal.reason),
                    Err(failure) => return Err(failure),
                },
            };
            for (number, _) in placed.iter().flatten() {
                (after, run.summary.messages) = (*number, run.summary.messages + 1);
                test_bed.poll_overrides.style(*number, case.styles.clone());
            }
            run.cases.push((case, placed));
        }
        for (case, earlier) in starts {
            run.faults.extend(test_bed.arm(&run.cases[case].0, &registrar, earlier)?);
        }
        let (summary, mut runs) = (run.summary.clone(), locked(&self.runs));
        runs.insert(id, run.into());
        if runs.len() > MAX_RUNS
            && let Some((_, oldest)) = runs.pop_first()
        {
            oldest.release(test_bed.poll_overrides);
        }
        Ok(summary)
    }

    pub fn answer(&self, id: u32, new: Vec<Answer>) -> Result<(), Refusal> {
        let run = self.get(id)?;
        let mut answers = locked(&run.answers);
        if let Some(at) =
            new.iter().position(|answer| id_of(answer).and_then(|id| run.case_of(&id)).is_none())
        {
            let field = Some(format!("answers[{at}].id"));
            return Err(Refusal { field, ..Code::Policy.because("no message of this run has that id") });
        }
        // A message's new answers take the places of its old ones, so that a correction keeps the order.
        let ids: HashSet<_> = new.iter().map(id_of).collect();
        let mut new = new.into_iter();
        let renewed = |old: &Answer| if ids.contains(&id_of(old)) { new.next() } else { Some(old.clone()) };
        let mut merged: Vec<Answer> = answers.iter().filter_map(renewed).collect();
        merged.extend(new);
        if merged.len() > MAX_ANSWERS {
            return Err(Code::Policy
                .because(format!("a run takes at most {MAX_ANSWERS} answers"))
                .field("answers"));
        }
        *answers = merged;
        Ok(())
    }

    pub fn report(&self, id: u32) -> Result<Report, Refusal> {
        Ok(self.get(id)?.report())
    }

    pub async fn end(&self, test_bed: TestBed<'_>, id: u32) -> Result<EndedRun, Error> {
        let run = self.get(id)?;
        let report = run.report();
        for number in run.messages() {
            test_bed.registry.ack(&run.summary.registrar, number).await?;
        }
        run.release(test_bed.poll_overrides);
        test_bed.faults.disarm(|armed| run.faults.contains(&armed.id));
        test_bed.registry.take_back(run.summary.registrar.clone(), run.footprint.clone()).await?;
        locked(&self.runs).remove(&id);
        Ok(EndedRun { summary: run.summary.clone(), report })
    }
}

/// A run that repeats a seed finds its names taken, and draws others.
async fn place(test_bed: TestBed<'_>, case: &Case, run: &RunSummary, after: i64) -> Result<Staged, Error> {
    let script = |name: &str| test_bed.script(run.seed.into(), name, Some(&run.registrar));
    match test_bed.stage(case, script(&case.rule.id), after).await {
        Err(Error::Refused(refusal)) if refusal.code == Code::Exists => {
            test_bed.stage(case, script(&rand::random::<u64>().to_string()), after).await
        }
        staged => staged,
    }
}

impl Run {
    fn messages(&self) -> Vec<i64> {
        self.cases.iter().flat_map(|(_, placed)| placed.iter().flatten()).map(|(number, _)| *number).collect()
    }

    fn release(&self, poll_overrides: &PollOverrides) {
        self.messages().into_iter().for_each(|number| poll_overrides.unstyle(number));
    }

    fn case_of(&self, message: &str) -> Option<usize> {
        self.cases
            .iter()
            .position(|(_, placed)| placed.iter().flatten().any(|(_, polled)| polled.id == message))
    }

    /// Once its last message is acked, a run takes only the end of that poll loop and that session's logout.
    fn until_finished(&self, mut exchanges: Vec<Exchange>) -> Vec<Exchange> {
        let placed = self.cases.iter().flat_map(|(_, placed)| placed.iter().flatten());
        let mut waiting: HashSet<&str> = placed.map(|(_, polled)| &*polled.id).collect();
        let acks_last = |it: &Exchange| {
            it.succeeded() && it.acked().is_some_and(|id| waiting.remove(&*id)) && waiting.is_empty()
        };
        let is_checklist = self.cases.iter().any(|(case, _)| case.tick.is_some());
        let Some(last) = exchanges.iter().position(acks_last).filter(|_| !is_checklist) else {
            return exchanges;
        };
        let mut is_polling = true;
        for later in exchanges.split_off(last + 1) {
            let Some(previous) = exchanges.last() else { break };
            if later.is("logout") && later.asked.connection == previous.asked.connection {
                exchanges.push(later);
                break;
            }
            let is_own_poll = later.is("poll:ack") || later.is("poll:req") && later.served.is_none();
            is_polling &= previous.answered.code != Some(1300)
                && (is_own_poll || later.is("login") && previous.was_struck());
            exchanges.extend(is_polling.then_some(later));
        }
        exchanges
    }

    fn report(&self) -> Report {
        // A command belongs to the case whose message was last served. Login and logout belong to all.
        let mut current = Some(0);
        let assign = |exchange: Exchange| {
            current = exchange.served.as_ref().map_or(current, |message| self.case_of(&message.id));
            (current, exchange)
        };
        let exchanges: Vec<_> =
            self.until_finished(Exchange::pair(self.tap.entries())).into_iter().map(assign).collect();
        let answers = locked(&self.answers).clone();
        // In a session that was open before the run, this is what shows that the client is there.
        let is_of_no_case = |it: &Exchange| it.succeeded() && it.served.is_none() && !it.is("poll:ack");
        let first_success = exchanges.iter().position(|(_, it)| is_of_no_case(it));
        let grade_case = |(at, (case, placed)): (usize, &(Case, Placed))| {
            let belongs = |(number, (owner, it)): &(usize, &(Option<usize>, Exchange))| {
                let is_shared = it.is("login") || it.is("logout") || Some(*number) == first_success;
                *owner == Some(at) || case.tick.is_some() || is_shared
            };
            let seen: Vec<Exchange> =
                exchanges.iter().enumerate().filter(belongs).map(|(_, (_, it))| it.clone()).collect();
            let said: Vec<Answer> = answers
                .iter()
                .filter(|answer| id_of(answer).and_then(|id| self.case_of(&id)) == Some(at))
                .cloned()
                .collect();
            match placed {
                Ok(expected) => grade(case, expected, &seen, (!answers.is_empty()).then_some(&said)),
                Err(why) => CaseReport::skipped(case, why),
            }
        };
        let graded: Vec<CaseReport> = self.cases.iter().enumerate().map(grade_case).collect();
        // There is no running a case again, so a style or fault is blamed if some other case passed.
        let can_pass = graded.iter().any(|report| matches!(report.verdict, Verdict::Pass | Verdict::Warn));
        let advise = |((case, _), report): (&(Case, Placed), CaseReport)| {
            let was_reached = !matches!(report.cause, Some(Cause::NoLogin | Cause::LeftEarly));
            let is_provoked = can_pass && was_reached && report.may_be_provoked(case);
            report.advised(is_provoked)
        };
        let cases = self.cases.iter().zip(graded).map(advise).collect();
        Report::new(self.summary.registrar.to_string(), self.summary.seed.into(), cases)
    }
}
