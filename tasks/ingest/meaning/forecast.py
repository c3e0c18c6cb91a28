"""Bring a forecast to the units in which its items are planned."""

from tasks.ingest.meaning.interpreter import Interpreter
from tasks.ingest.meaning.passes import Survey
from tasks.ingest.table import Chunk


class ForecastInterpreter(Interpreter):
    def survey(self, whole_file: Survey) -> None:
        self._units = self._survey_units(lambda: map(self.selection.chosen, whole_file()))

    def apply(self, chunk: Chunk) -> Chunk:
        chunk = super().apply(chunk)
        if self._units:
            self._convert(chunk, self._units.ratios(chunk), "quantity")
        return chunk
