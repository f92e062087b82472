"""CPU seconds of the papers' reruns, from one rerun of each case: `python benchmarks/paper_time.py irish`.

With a checkout of the last release on PYTHONPATH, it times that.
"""

import sys
import time

from threadpoolctl import threadpool_limits

from regensim_experiments.papers.plan import plan_paper

try:
    from regensim_experiments.api.run_spec import open_spec
except ImportError:
    from regensim_experiments.running import open_spec


def cpu_seconds(paper):
    plan, total, compiled = plan_paper(open_spec(paper)), 0.0, set()
    for case, reruns in plan.reruns.items():
        if not reruns:
            continue
        first, second = plan.jobs(case, 2)
        if (loop := (case.name, case.labels.get("model"))) not in compiled:
            compiled.add(loop)
            first()
        with threadpool_limits(1):
            started = time.thread_time()
            second()
            total += reruns * (time.thread_time() - started)
    return total


if __name__ == "__main__":
    for name in sys.argv[1:]:
        print(f"{name}: {cpu_seconds(name):.1f}", flush=True)
