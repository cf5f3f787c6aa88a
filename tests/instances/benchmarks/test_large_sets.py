"""The layouts of Da Col and Teppan, Vallada and Ruiz, and Naderi and Ruiz; and zip archives."""

import zipfile
from pathlib import Path

import pytest

from sched_gpu import FlexibleShop, InputError, read
from sched_gpu.instances.catalogue.best_known import known
from sched_gpu.model.values import limits

ENDED = "2 3\n0 4 2 6 -1 -1\n2 7 -1 -1\n"
PARALLEL = (
    "3  2  1\n2\n\t0\t4\t1\t2\n\t0\t7\t1\t5\n\t0\t1\t1\t9\nSSD\nM0\n0 1 2\n3 0 4\n5 6 0\nM1\n0 7 8\n9 0 1\n2 3 0\n"
)
DISTRIBUTED = "3  2\n2\n\t0\t5\t1\t7\n\t0\t8\t1\t3\n\t0\t2\t1\t9\n"


def shop_in(text, **options):
    Path("shop.txt").write_text(text, encoding="utf-8", newline="")
    return read("shop.txt", **options)


def zipped(**files):
    with zipfile.ZipFile("shops.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return "shops.zip"


@pytest.mark.parametrize("ending", ["\n", " \r\n"])
def test_each_layout_is_read_as_it_is_published(ending):
    ended, parallel, distributed = (shop_in(text.replace("\n", ending)) for text in (ENDED, PARALLEL, DISTRIBUTED))
    assert ended.routes == [[{0: 4}, {2: 6}], [{2: 7}]]
    assert parallel.routes == [[{0: 4, 1: 2}], [{0: 7, 1: 5}], [{0: 1, 1: 9}]]
    assert (parallel.setups[0, 1, 2], parallel.setups[1, 2, 0], parallel.initial_setups) == (4, 2, None)
    assert (distributed.times.tolist(), distributed.factories) == ([[5, 7], [8, 3], [2, 9]], 2)


def test_factories_may_precede_plain_rows_of_times():
    shop = shop_in("3\n2\n2\n5 7\n8 3\n2 9\n")
    assert (shop.times.tolist(), shop.factories) == ([[5, 7], [8, 3], [2, 9]], 2)


def test_a_number_that_may_be_a_seed_is_not_taken_for_factories_unless_the_user_says_so():
    text = DISTRIBUTED.replace("\n2\n", "\n77\n")
    with pytest.raises(InputError, match="line"):
        shop_in(text)
    assert shop_in(text, format="distributed").factories == 77


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ENDED[:-7], "line 3: job 2 does not end in -1 -1"),
        (ENDED.replace("2 7 ", ""), "line 3: job 2 has no operation"),
        (ENDED.replace("2 7", "2"), "line 3: job 2, operation 1 is cut off"),
        (ENDED.replace("2 3", "3 3"), "cut off after 2 of the header's 3 jobs"),
        (PARALLEL[:-6], "line 13: setups need 3 rows of 3 times for each of 2 machines, and there are 5 rows"),
        (PARALLEL.replace("3 0 4", "3 0"), "line 9: setups need .* this row has 2"),
        (PARALLEL.replace("\t1\t5", "\t0\t5"), "line 4: job 2, operation 1 lists a machine twice"),
        (PARALLEL.replace("9 0 1", "9 0 x"), "line 13.*'x' is not a number"),
        (DISTRIBUTED.replace("3  2", "5  2"), "cut off after 3 of the header's 5 jobs"),
        (DISTRIBUTED.replace("\t0\t8\t1", "\t1\t8\t0"), "line 2: .* do not visit the machines in order"),
    ],
)
def test_damage_is_refused_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        shop_in(text)


def test_a_refusal_counts_all_operations(monkeypatch):
    monkeypatch.setattr(limits, "OPERATIONS", 20)
    with pytest.raises(InputError, match="100 operations is past the limit of 20"):
        FlexibleShop([[{0: 1}] * 10] * 10)
    with pytest.raises(InputError, match="shop.txt: 30 operations is past"):
        shop_in("15 2\n" + "1 4 0 6\n" * 15)


def test_an_archive_of_one_file_reads_as_that_file():
    shop = read(zipped(**{"set/one.txt": ENDED, "__MACOSX/set/._one.txt": "\0"}))
    assert (shop.name, shop.routes) == ("one", shop_in(ENDED).routes)


def test_an_archive_of_several_offers_each():
    path = zipped(**{"a.txt": ENDED, "b.txt": DISTRIBUTED, "c.txt": ENDED[:-7]})
    assert read(path, pick="b").factories == 2
    with pytest.raises(InputError, match="holds 3 instances; choose with --pick.*1 a, 2 b, 3 c"):
        read(path)
    with pytest.raises(InputError, match="shops.zip, c: line 3"):
        read(path, pick="c")


def test_an_archive_that_is_damaged_or_unpacks_to_too_much_is_refused(monkeypatch):
    data = bytearray(Path(zipped(shop=ENDED * 50)).read_bytes())
    data[40] ^= 0xFF
    Path("damaged.zip").write_bytes(data)
    with pytest.raises(InputError, match="damaged.zip: 'shop' cannot be unpacked"):
        read("damaged.zip")
    monkeypatch.setattr(limits, "FILE_BYTES", 1 << 20)
    with pytest.raises(InputError, match="unpacks to 2 MB, past the limit of 1 MB"):
        read(zipped(shop="1" * (2 << 20)))


@pytest.mark.parametrize(("name", "kind"), [("cut.zip", "zip archive"), ("cut.xlsx", "workbook")])
def test_a_download_that_was_cut_off_is_named_for_what_it_is(name, kind):
    Path(name).write_bytes(Path(zipped(shop=ENDED * 50)).read_bytes()[:60])
    with pytest.raises(InputError, match=f"{name}: the {kind} is damaged or cut off"):
        read(name)


@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("job_shop/tai_100_1000_2.zip", 530375),
        ("job_shop/tai_100_100_2.txt", 75478),
        ("parallel_setups/I_50_10_S_1-9_1.txt", 65),
        ("distributed/Ta051_5.txt", 1654),
    ],
)
def test_public_files_are_recognised_by_their_content(shared, name, best):
    assert known(read(shared / "data" / name).replace(name="mine"), "makespan").best == best


def test_other_files_of_those_sets_are_recognised_by_name_and_size():
    routes = [[{0: 1, 1: 2}]] * 6
    assert known(FlexibleShop(routes, setups=[[1] * 6] * 6, name="I_6_2_S_1-9_2"), "makespan")[1:] == (150, True)
    assert known(FlexibleShop(routes, name="I_6_2_S_1-9_2"), "makespan").best is None
    assert known(FlexibleShop([[{99: 1}]] * 100, name="tai_100_100_3"), "makespan")[1:] == (75366, True)
