import openpyxl
import pytest

from solvency.inputs.sheet import Company
from solvency.problems import InputError
from solvency.readers.balance_sheet import read_balance_sheet


@pytest.fixture
def write(tmp_path):
    """Save text or bytes as a CSV file, or rows by sheet name as a workbook."""

    def save(content):
        if isinstance(content, dict):
            book, path = openpyxl.Workbook(), tmp_path / "input.xlsx"
            book.remove(book.active)
            for name, rows in content.items():
                sheet = book.create_sheet(name)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path = tmp_path / "input.csv"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(write):
    return lambda content, **stated: read_balance_sheet(write(content), Company(**stated))


@pytest.fixture
def problems(read):
    """The messages that refuse an input, by place."""

    def refused(content, **stated):
        with pytest.raises(InputError) as caught:
            read(content, **stated)
        return {problem.place: problem.message for problem in caught.value.problems}

    return refused
