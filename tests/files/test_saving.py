"""Files as people save them read like clean ones."""

import pytest
from samples import MATRIX, OPERATIONS, SAMPLES, load, workbook

from sched_gpu.instances.json_shop import to_json


@pytest.mark.parametrize("text", SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", " \n\n"])
def test_encodings_and_line_ends(text, encoding, ending):
    assert to_json(load(text.replace("\n", ending).encode(encoding))) == to_json(load(text))


@pytest.mark.parametrize("text", [MATRIX, OPERATIONS])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t"),
        lambda text: f"```csv\n{text}```\n",
        lambda text: "sep=;\n" + text.replace(",", ";"),
        lambda text: text.replace(",", " , "),
        lambda text: text.replace("job", "JOB").replace("time", "Time (min)").replace("due", "Due Date"),
        lambda text: "Plan for week 12,,,\n,,,\n" + text + ",,,\n",
        lambda text: text.replace("\n", ",,\n"),
        lambda text: "".join("," + line for line in text.splitlines(keepends=True)),
        lambda text: "\n".join('"' + line.replace(",", '","') + '"' for line in text.split()),
        lambda text: workbook(
            Plan=[["Week 12"], []]
            + [[float(c) if c[0].isdigit() else c for c in line.split(",")] for line in text.split()]
        ),
    ],
)
def test_spreadsheets_as_people_save_them(text, save):
    assert to_json(load(save(text))) == to_json(load(text))
