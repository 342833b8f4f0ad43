//! The order of a plan's writes, and how long they will take under the service's limits.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use zia_model::Plan;
use zia_transport::internal::Budget;
use zia_transport::{Method, Request};

use super::step::step_of;

const ASSUMED_ROUND_TRIP: Duration = Duration::from_millis(250);

/// How long a plan should take, at 250 ms a request and with the hourly limits unspent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Estimate {
    duration: Duration,
    longest_wait: Duration,
}

impl Estimate {
    /// The estimate for `plan`.
    pub fn of(plan: &Plan) -> Self {
        schedule(plan).estimate
    }

    /// From the first write to the end of the activation.
    pub fn duration(&self) -> Duration {
        self.duration
    }

    /// The longest wait for a limit to allow the next write.
    pub fn longest_wait(&self) -> Duration {
        self.longest_wait
    }
}

pub(super) struct Schedule {
    pub(super) order: Vec<usize>,
    pub(super) estimate: Estimate,
}

/// Each kind of write has its own limit, so the next to go is whichever can start soonest.
pub(super) fn schedule(plan: &Plan) -> Schedule {
    let changes = plan.changes();
    let writes: Vec<_> = changes.iter().map(|change| step_of(change).request_line()).collect();
    let provisioning = Request::new(Method::Post, "/users");
    let reading = Request::get("/adminUsers/0");
    let mut queues: HashMap<_, VecDeque<usize>> = HashMap::new();
    for (index, change) in changes.iter().enumerate() {
        queues.entry((change.target(), change.action())).or_default().push_back(index);
    }
    let reads_account = |index: usize| step_of(&changes[index]).reads_account();

    let mut budget = Budget::default();
    let mut estimate = Estimate::default();
    let mut order = Vec::new();
    let mut is_scheduled = vec![false; changes.len()];
    loop {
        let now = estimate.duration;
        let start_of = |index: usize| {
            let read_done = if reads_account(index) {
                budget.earliest(&reading) + ASSUMED_ROUND_TRIP
            } else {
                Duration::ZERO
            };
            let allowed = writes[index].as_ref().map_or(Duration::ZERO, |write| budget.earliest(write));
            now.max(allowed).max(read_done)
        };
        let heads = queues.values().filter_map(|queue| queue.front().copied());
        let ready =
            heads.filter(|&index| plan.prerequisites(index).iter().all(|&earlier| is_scheduled[earlier]));
        let Some((mut start, index)) = ready.map(|index| (start_of(index), index)).min() else { break };

        estimate.longest_wait = estimate.longest_wait.max(start - now);
        if reads_account(index) {
            budget.spend(&reading, start.saturating_sub(ASSUMED_ROUND_TRIP));
        }
        if changes[index].new_user().is_some() {
            budget.spend(&provisioning, start);
            start += ASSUMED_ROUND_TRIP;
        }
        if let Some(write) = &writes[index] {
            budget.spend(write, start);
        }
        estimate.duration = start + ASSUMED_ROUND_TRIP;
        queues.entry((changes[index].target(), changes[index].action())).or_default().pop_front();
        is_scheduled[index] = true;
        order.push(index);
    }
    if !order.is_empty() {
        estimate.duration += ASSUMED_ROUND_TRIP;
    }
    Schedule { order, estimate }
}
