"""The folder in which the site builds an exam."""

from dataclasses import dataclass

from probgen.web.jobs.job import Files, Job
from probgen.web.site import Site

EXAM_FILE = "exam.toml"
# The readers tell a file's kind by its content, so the upload's own name is not needed.
ROSTER, VERSIONS = "roster", "versions.txt"
# How the roster is read, as JSON.
ROSTER_CHOICES = "roster-choices.json"


@dataclass(frozen=True)
class Build(Job):
    """The build in a workspace folder that holds `EXAM_FILE`, and either `ROSTER` or `VERSIONS`."""

    @property
    def address(self) -> str:
        return f"/instructor/builds/{self.workspace.name}"

    def run(self, site: Site, files: Files) -> bool:
        return self.start(site, {"task": "build"}, files)
