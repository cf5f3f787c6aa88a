"""Files as they are published."""

import pytest

from sched_gpu import InputError, read
from sched_gpu.instances.catalogue.best_known import known
from sched_gpu.instances.hints import Hints
from sched_gpu.instances.reader import entries


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("flow_taillard_single*", "ta001"), ("flow_five*", "ta001"), ("flow_machine_major_tai*", "ta001"),
        ("flow_job_major_two*", "ta001"), ("*tfs001*", "ta001"), ("flow_csv*", "ta001"), ("*reldue*", "ta055"),
        ("fjs_1based_int*", "sfjs01"), ("fjs_1based_float*", "mfjs01"), ("fjs_0based*", "sfjs01"),
        ("fjs_tabs*", "mk06"),
        ("fjs_zero*", "hurink_edata/orb07"), ("jsp_ragged*", (627, 52)), ("*m_first*", (10, 50)),
        ("flow_taillard_original*", 10),
        ("flow_orlib*", 31), ("jsp_taillard_multi*", 10),
    ],
)  # fmt: skip
def test_public_layouts(shared, pattern, expected):
    (path,) = (shared / "data/layouts").glob(pattern)
    shops = [entry.load()[0] for entry in entries(path, Hints())]
    found = {str: known(shops[0], "makespan").name, tuple: (shops[0].jobs, shops[0].machines), int: len(shops)}
    assert found[type(expected)] == expected


def test_public_layouts_of_one_instance_agree(shared):
    folder = shared / "data/layouts"
    first, second = (read(path).times.tolist() for path in folder.glob("*VFR10_5_1*"))
    plain, *others = (
        read(folder / name).routes for name in ("jsp_plain.txt", "jsp_jsplib_comments.txt", "jsp_taillard_single.jsp")
    )
    assert first == second and others == [plain, plain]
    assert known(read(folder / "flow_machine_major_m_first_41.txt", transpose=True), "makespan").name == "ta041"


@pytest.mark.parametrize(
    ("pattern", "message"),
    [("*CORRUPT*", "line 11"), ("*.json", '"times": ')],
)
def test_public_files_that_are_refused(shared, pattern, message):
    with pytest.raises(InputError, match=message):
        read(next((shared / "data/layouts").glob(pattern)))
