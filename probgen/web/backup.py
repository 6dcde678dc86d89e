"""Backing up and restoring a site, and exporting and deleting a course.

Tables are found from their metadata, and files by their folder, so a new one needs no change here.
"""

import json
import os
import shutil
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from sqlalchemy import Connection, MetaData, Table, inspect, select

from probgen.common.errors import InputError, located, refuse_newer
from probgen.exams.record import INDEX, lock_folder, open_exam
from probgen.exams.reports import sheets
from probgen.web.courses.courses import Course, course_of_workspace, exams_of
from probgen.web.exams.library import BUILT, ExamIdentity
from probgen.web.exams.status import ClassStatus
from probgen.web.jobs.job import Job, exam_files, jobs_in
from probgen.web.site import DATABASE_FILE, Site, SiteSettings
from probgen.web.storage.migrations import explaining_errors, migrate, version_of
from probgen.web.storage.rows import course_tables, json_lines, load_json_lines
from probgen.web.storage.tables import course_exams, metadata

FORMAT = 1
MANIFEST, DATA = "backup.json", "data/"
PATIENCE_SECONDS = 600
_TEMPORARY = (".partial", ".lock", ".building")


def back_up(settings: SiteSettings, file: Path, warn: Callable[[str], None]) -> None:
    """Write the site to a zip file. The database is not upgraded, so this is safe before an upgrade too."""
    if not settings.data.is_dir() or not (settings.database or (settings.data / DATABASE_FILE).exists()):
        raise InputError(
            f"{settings.data}: holds no site. Give the --data and --database that you serve with."
        )
    if file.exists():
        raise InputError(f"{file}: exists already. Choose a new name for the backup.")
    site, partial = Site(settings), file.with_name(f".{file.name}.partial")
    try:
        partial.touch(0o600)
        with closing(site.database), partial.open("wb") as stream:
            with _new_zip(stream) as archive:
                _write_site(site, settings.exam_folders, archive, warn)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)


def _write_site(site: Site, given: Iterable[Path], archive: ZipFile, warn: Callable[[str], None]) -> None:
    # The rows come first, so that every exam which they mention is in the files that follow.
    with explaining_errors(site.database), site.database.snapshot() as connection:
        if (version := version_of(connection)) is None:
            raise InputError("holds no site.")
        tables = _stored_tables(connection)
        for table in tables:
            _write_rows(archive, table, json_lines(connection, select(table)))
        has_courses = any(table.name == course_exams.name for table in tables)
        recorded = connection.scalars(select(course_exams.c.folder)).all() if has_courses else []
    if not (has_courses or given):
        warn(
            "This site does not yet know its exam folders. Name those that you serve after the backup's name."
        )
    outside = {}
    for folder in [*(Path(name) for name in recorded if name), *given]:
        if (folder / INDEX).exists():
            outside[site.exams.workspace(ExamIdentity.load(folder).exam_id or os.urandom(6).hex())] = folder
        else:
            warn(f"{folder}: holds no built exam now, so its papers are not in the backup.")
    # An exam from the command line is restored into the data folder, where it is always served.
    for workspace, folder in outside.items():
        _write_exam(archive, folder, DATA + workspace.relative_to(site.data).as_posix(), warn)
    databases = (Path(site.database.name).resolve(), site.data / DATABASE_FILE)
    skipped = {*outside, *(Path(f"{file}{ending}") for file in databases for ending in ("", "-wal", "-shm"))}
    _write_folder(archive, site.data, DATA, skipped)
    archive.writestr(MANIFEST, json.dumps({"format": FORMAT, "database": version}))


def restore(settings: SiteSettings, file: Path) -> None:
    """Restore into an empty data folder and an empty database, so that nothing can be overwritten."""
    data = settings.data
    if data.exists() and any(data.iterdir()):
        raise InputError(f"{data}: is not empty. Move it away, or restore into a new folder with --data.")
    with _opened_backup(file) as (archive, version), ExitStack() as on_failure:
        data.mkdir(mode=0o700, parents=True, exist_ok=True)
        on_failure.callback(shutil.rmtree, data, ignore_errors=True)
        site = Site(settings)
        with closing(site.database), explaining_errors(site.database), site.database.writing() as connection:
            if version_of(connection) is not None:
                raise InputError("holds a site already. Restore into an empty database.")
            migrate(connection, version)
            tables = _stored_tables(connection)
            for table in reversed(tables):
                connection.execute(table.delete())
            for table in tables:
                with archive.open(f"tables/{table.name}.jsonl") as lines:
                    load_json_lines(connection, table, lines)
            migrate(connection)
            connection.execute(course_exams.update().values(folder=None))
            for entry in archive.infolist():
                if entry.filename.startswith(DATA):
                    entry.filename = entry.filename.removeprefix(DATA)
                    Path(archive.extract(entry, data)).chmod(0o700 if entry.is_dir() else 0o600)
        on_failure.pop_all()


def export_course(site: Site, course: Course, stream: IO[bytes]) -> None:
    """Write the course's rows, files and grades to a zip file. Columns that are secret are left out."""
    exams = exams_of(site, course.id)
    with _new_zip(stream) as archive:
        with site.database.snapshot() as connection:
            for table, condition in course_tables(course.id):
                columns = [column for column in table.columns if not column.info.get("secret")]
                _write_rows(archive, table, json_lines(connection, select(*columns).where(condition)))
        for exam in exams:
            place = f"exams/{exam.id}"
            if workspace := site.exams.workspace_of(exam):
                _write_folder(archive, workspace, f"{place}/")
            else:
                _write_exam(archive, exam.issued.folder, place, lambda _: None)
            status = ClassStatus.read(site, exam)
            archive.writestr(f"{place}/grades.csv", sheets.grades_csv(exam.issued, status.results))
            if exam.issued.students:
                archive.writestr(f"{place}/online/responses.csv", status.responses_csv())
                archive.writestr(f"{place}/online/history.csv", status.history_csv())
        _write_folder(archive, course.folder(site), "files/")


def delete_course(site: Site, course: Course) -> None:
    """Delete the course's rows, and its files in the data folder. Folders from the command line stay."""
    folders = [folder for folder in site.exams.workspaces() if course_of_workspace(folder) == course.id]
    of_exams = [exam_files(site, exam) for exam in exams_of(site, course.id)]
    jobs = [*map(Job, folders), *(job for folder in of_exams for job in jobs_in(folder))]
    if any(job.state == "running" for job in jobs):
        raise InputError("An exam of this course is being built, scanned or graded. Wait until that ends.")
    # The files go first, so that after a failure the course is still there to be deleted again.
    for folder in [*folders, *of_exams, course.folder(site)]:
        if folder.exists():
            shutil.rmtree(folder)
    with site.database.writing() as connection:
        for table, condition in reversed(course_tables(course.id)):
            connection.execute(table.delete().where(condition))


def _new_zip(stream: IO[bytes]) -> ZipFile:
    return ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False)


@contextmanager
def _opened_backup(file: Path) -> Iterator[tuple[ZipFile, str]]:
    with ExitStack() as stack:
        try:
            archive = stack.enter_context(ZipFile(file))
            manifest = json.loads(archive.read(MANIFEST))
            with located(str(file)):
                refuse_newer(manifest["format"], FORMAT)
            version = str(manifest["database"])
            if archive.testzip():
                raise BadZipFile
        except (BadZipFile, KeyError, json.JSONDecodeError, zlib.error):
            raise InputError(f"{file}: is damaged, or was not written by probgen backup.") from None
        yield archive, version


def _stored_tables(connection: Connection) -> list[Table]:
    """The tables as the database has them, which may be at an earlier version."""
    stored = MetaData()
    stored.reflect(connection, only=list(metadata.tables.keys() & inspect(connection).get_table_names()))
    return stored.sorted_tables


def _write_rows(archive: ZipFile, table: Table, lines: Iterable[bytes]) -> None:
    with archive.open(f"tables/{table.name}.jsonl", "w", force_zip64=True) as entry:
        entry.writelines(lines)


def _write_exam(archive: ZipFile, folder: Path, place: str, warn: Callable[[str], None]) -> None:
    """Write a built exam with its exam file, because edits to that file change the marks."""
    _write_folder(archive, folder, f"{place}/{BUILT}/")
    file, parent = open_exam(folder).exam_file, folder.resolve().parent
    if file and file.is_file() and not file.is_relative_to(folder.resolve()):
        if file.is_relative_to(parent):
            archive.write(file, f"{place}/{file.relative_to(parent).as_posix()}")
        else:
            warn(f"{file}: is not beside {folder}, so it is left out. Run probgen grade to store its edits.")


def _write_folder(archive: ZipFile, folder: Path, prefix: str, skipped: Iterable[Path] = ()) -> None:
    with ExitStack() as stack:
        if (folder / INDEX).exists():
            # Wait for a build or a scan, so that the exam's files agree with each other.
            stack.enter_context(lock_folder(folder, patience=PATIENCE_SECONDS))
        for path in sorted(folder.glob("*")):
            if path in skipped or path.name.endswith(_TEMPORARY):
                continue
            if path.is_dir():
                _write_folder(archive, path, f"{prefix}{path.name}/", skipped)
            else:
                with suppress(FileNotFoundError):
                    archive.write(path, prefix + path.name)
