"""A job's process. It works in the job's folder, and finishes the job even if the site is killed."""

import json
import os
import shutil
import signal
import sys
import time
import traceback
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from probgen.common import parallel
from probgen.common.errors import CheckError, InputError
from probgen.common.files import write_atomically
from probgen.common.process import reduce_garbage_collection

_SECONDS_BETWEEN_REPORTS = 0.25


def main() -> None:
    # Ctrl-C at the site reaches this process too. It must leave no exit code, so that the job is resumed.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    reduce_garbage_collection()
    # The processes of a pool import this module again, and need none of these.
    from probgen.web.jobs.job import EXIT_CODE, PROCESS_LOCK, PROGRESS, UPLOADS, Job
    from probgen.web.jobs.tasks import TASKS
    from probgen.web.site import SETTINGS_VARIABLE, Site, SiteSettings

    job, last_report = Job(Path.cwd()), 0.0

    def report(label: str, done: int, total: int) -> None:
        nonlocal last_report
        if done in (0, total) or time.monotonic() - last_report > _SECONDS_BETWEEN_REPORTS:
            last_report = time.monotonic()
            with suppress(InputError):
                write_atomically(job.workspace / PROGRESS, json.dumps([label, done, total]))

    # The process from before a restart may still be at work. This one then waits, and finds nothing to do.
    with FileLock(job.workspace / PROCESS_LOCK):
        if job.has_ended:
            return
        parallel.progress_listeners.append(report)
        report("Starting", 0, 0)
        exit_code = 1
        try:
            site = Site(SiteSettings.from_json(os.environ[SETTINGS_VARIABLE]))
            TASKS[job.request["task"]](site, job)
            exit_code = 0
        except (InputError, CheckError, OSError) as error:
            print(f"Error: {error}", file=sys.stderr)
        except Exception:
            traceback.print_exc()
            print("Error: It failed because of a fault in probgen. Nothing is lost.", file=sys.stderr)
        shutil.rmtree(job.workspace / UPLOADS, ignore_errors=True)
        write_atomically(job.workspace / EXIT_CODE, str(exit_code), durable=True)


if __name__ == "__main__":
    main()
