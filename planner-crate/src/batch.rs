//! Many queries, on threads of their own. A thread of a pool that waits within one query would
//! take up another, on the first's time.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use cellgraph_base::Result;
use cellgraph_base::monitor::Monitor;
use cellgraph_base::progress::Progress;

/// The answers, in the order of the queries. The first failure ends all.
pub fn answer_all<Query: Sync, Answer: Send>(
    queries: &[Query],
    threads: usize,
    answer: impl Fn(&Query) -> Result<Answer> + Sync,
) -> Result<Vec<Answer>> {
    let (monitor, next) = (Monitor::current(), AtomicUsize::new(0));
    let progress = Progress::new("answering queries", queries.len() as u64);
    let work = || {
        let mut answers = Vec::new();
        while let number = next.fetch_add(1, Relaxed)
            && let Some(query) = queries.get(number)
        {
            let found = monitor.enter(|| answer(query));
            let found = progress.advance(1).and(found);
            answers.push((number, found.inspect_err(|_| next.store(queries.len(), Relaxed))?));
        }
        Ok(answers)
    };
    let parts = std::thread::scope(|scope| {
        // If no more threads can be had, this one does all the work.
        let others: Vec<_> = (1..threads.min(queries.len()))
            .map_while(|_| std::thread::Builder::new().spawn_scoped(scope, work).ok())
            .collect();
        let joined = others
            .into_iter()
            .map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        [work()].into_iter().chain(joined).collect::<Result<Vec<_>>>()
    })?;
    let mut answers: Vec<(usize, Answer)> = parts.into_iter().flatten().collect();
    answers.sort_by_key(|(number, _)| *number);
    Ok(answers.into_iter().map(|(_, answer)| answer).collect())
}
