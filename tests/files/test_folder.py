import pytest

from fairsky import InputError
from fairsky.files.folder import MANIFEST, staged_file, staged_folder


def write(out, files):
    with staged_folder(out) as folder:
        for name, text in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)


def contents(out):
    files = [path for path in out.rglob("*") if path.is_file() and path.name != MANIFEST]
    return {path.relative_to(out).as_posix(): path.read_text() for path in files}


def test_a_new_result_replaces_the_old_and_leaves_other_files(tmp_path):
    write(tmp_path, {"plan.csv": "old", "outcomes/1.csv": "old"})
    (tmp_path / "outcomes/notes.txt").write_text("mine")
    write(tmp_path, {"plan.csv": "new"})
    assert contents(tmp_path) == {"plan.csv": "new", "outcomes/notes.txt": "mine"}


def test_an_earlier_result_survives_a_failed_run(tmp_path):
    write(tmp_path, {"plan.csv": "old"})
    with pytest.raises(KeyboardInterrupt), staged_folder(tmp_path) as folder:
        (folder / "plan.csv").write_text("half")
        raise KeyboardInterrupt
    assert contents(tmp_path) == {"plan.csv": "old"}


def test_a_file_that_is_not_ours_is_never_replaced(tmp_path):
    (tmp_path / "plan.csv").write_text("mine")
    with pytest.raises(InputError, match="was not written by fairsky"):
        write(tmp_path, {"plan.csv": "new", "summary.json": "new"})
    assert contents(tmp_path) == {"plan.csv": "mine"}


def test_a_manifest_cannot_reach_outside_its_folder(tmp_path):
    write(tmp_path / "out", {"plan.csv": "old"})
    (tmp_path / "mine").write_text("mine")
    (tmp_path / "out" / MANIFEST).write_text("plan.csv\n../mine\n")
    write(tmp_path / "out", {"plan.csv": "new"})
    assert contents(tmp_path) == {"mine": "mine", "out/plan.csv": "new"}


def test_a_result_written_into_its_scenario_folder_leaves_the_scenario(tmp_path):
    write(tmp_path, {"flights.csv": "first"})
    write(tmp_path, {"plan.csv": "plan"})
    assert contents(tmp_path) == {"flights.csv": "first", "plan.csv": "plan"}
    write(tmp_path, {"flights.csv": "second"})
    assert contents(tmp_path) == {"flights.csv": "second", "plan.csv": "plan"}


def test_a_failed_first_run_leaves_nothing(tmp_path):
    with pytest.raises(ZeroDivisionError), staged_folder(tmp_path / "out"), staged_file(tmp_path / "page") as page:
        page.write_text(str(1 / 0))
    assert not list(tmp_path.iterdir())
