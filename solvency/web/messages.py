"""What the page may send. Files come as content under a name, so nothing here names a path."""

from typing import Annotated, Literal

from pydantic import Base64Bytes, BaseModel, ConfigDict, Field, FiniteFloat

from solvency.readers.files.capacity import MEGABYTE
from solvency.readers.files.opening import Upload

MOST_UPLOADED = 50 * MEGABYTE  # all the files of one balance sheet together
MOST_LISTS, MOST_PINS = 20, 12

Text = Annotated[str, Field(max_length=255)]
Sizes = Annotated[dict[Text, FiniteFloat], Field(max_length=30)]


class Message(BaseModel):
    model_config = ConfigDict(extra="forbid")


class SentFile(Message):
    name: Annotated[Text, Field(min_length=1)]
    data: Base64Bytes

    @property
    def upload(self) -> Upload:
        return Upload(self.name, self.data)


class OpenRequest(Message):
    """A balance sheet or an example, and what goes with it. Empty text is an option not given."""

    sheet: SentFile | Literal["composite", "life", "non-life", "hedged"]
    curve: SentFile | None = None
    assets: Annotated[list[SentFile], Field(max_length=MOST_LISTS)] = []
    liabilities: SentFile | None = None
    mapping: SentFile | None = None
    assumptions: SentFile | None = None
    amounts: Text = ""
    rate: Text = ""
    company: Text = ""
    date: Text = ""
    currency: Text = ""
    unit: Text = ""
    va: Literal["", "yes", "no"] = ""
    decimal: Text = ""
    date_order: Text = ""
    encoding: Text = ""
    scenarios: Text = ""


class SliderValues(Message):
    """The sliders that have been moved, each in its own unit."""

    mix: Sizes = {}
    shock: Sizes = {}


class Pin(SliderValues):
    name: Annotated[str, Field(min_length=1, max_length=120)]


class FileRequest(Message):
    handle: Text  # of an open file


class ViewRequest(FileRequest):
    rules: Literal["2016", "2027"]
    case: SliderValues = SliderValues()
    pins: Annotated[list[Pin], Field(max_length=MOST_PINS)] = []


class BestMixRequest(ViewRequest):
    ratio: FiniteFloat  # per cent
    basis: Literal["simulation", "standard-formula", "both"]


class ReportRequest(ViewRequest):
    form: Literal["pdf", "xlsx"]
