"""What a pool costs, in seconds, and how much work it takes to repay one."""

POOL = 0.004  # from its start to its end
WORKER = 0.003
FORK_BYTE = 1e-11  # for each worker: page tables are copied, and later torn down
SLOWDOWN = 0.3  # of the caller's own work, which now faults in copied and shared pages
IMPORT_MODULE = 0.0007
OWN_MODULES = 250  # what a new interpreter imports to run a task

PAYBACK = 2.5  # A pool must promise to save its cost this many times, since estimates are rough.
# One-core work below which the answer is no, without a closer look.
SMALLEST_POOLED_STAGE = 0.004
SMALLEST_POOLED_JOB = 0.2  # New workers also spend tens of milliseconds on page faults.
SMALLEST_FIRST_JOB = 0.35
TRUSTED_PACE = 0.02  # CPU time after which a stage's own pace corrects its estimates
