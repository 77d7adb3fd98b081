"""Checks a format on its author's sample files, on altered copies of them, and on files that are not its own."""

import random
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from riskbound.base.errors import InputError
from riskbound.framework.hooks import ReadRequest
from riskbound.framework.session import Session
from riskbound.model.episodic import EpisodicModel
from riskbound.model.model import Model
from riskbound.model.planning import PlanningModel
from riskbound.model.stored import Stored
from riskbound.solving.reading import read_file
from riskbound.testing import damage
from riskbound.testing.cases import FEATURES, random_case
from riskbound.testing.subject import Subject, require, showing

Samples = Mapping[Path, Stored | None]  # each file, with the model that it holds where the author says


class FormatChecks:
    """The checks of one format. Each writes its files to a temporary folder, and leaves the samples as they are."""

    def __init__(self, subject: Subject, samples: Samples) -> None:
        self._subject = subject
        self._samples = samples
        self._session = Session(subject.config)
        self._extensions = subject.entry.info.extensions

    def check_once(self) -> None:
        """The checks in which nothing is random."""
        with self._scratch_file() as path:
            for data in damage.JUNK:
                self._check_any_bytes(path, data)
        for sample, expected in self._samples.items():
            with showing("The sample", str(sample)):
                self._check_sample(sample, expected)

    def check_seed(self, seed: int) -> None:
        """Noise, one of riskbound's own files, and damaged copies of each sample."""
        rng = random.Random(seed)
        with self._scratch_file() as path:
            self._check_any_bytes(path, rng.randbytes(rng.randint(1, 200)))
            self._check_leaves_others_alone(path.parent, seed)
        for sample in self._samples:
            with showing("Damaged from", str(sample)), _stand_in_for(sample) as path:
                for data in damage.damaged_copies(sample.read_bytes(), rng):
                    self._check_any_bytes(path, data)

    def _check_sample(self, sample: Path, expected: Stored | None) -> None:
        require(self._claims(sample), "it does not recognise the sample")
        model = self._read(sample)
        if expected is not None:
            _expect_model("the sample", model, expected)
        _expect_model("the sample, when `load` picks the format,", read_file(sample, self._session), model)
        self._check_saving(model, "saved.json")
        self._check_saving(model, "saved.yaml")
        with _stand_in_for(sample) as path:
            for name, data in damage.variants(sample.read_bytes()).items():
                path.write_bytes(data)
                with showing("Saved with", name):
                    require(self._claims(path), f"it does not recognise the sample with {name}")
                    _expect_model(f"the sample with {name}", self._read(path), model)

    def _check_any_bytes(self, path: Path, data: bytes) -> None:
        """Recognising never raises. Reading gives a sound model or an InputError."""
        path.write_bytes(data)
        with showing("The file's bytes", data):
            self._recognises(path)
            try:
                model = self._read(path)
            except InputError:
                return
            self._check_saving(model, "saved.json")

    def _check_leaves_others_alone(self, folder: Path, seed: int) -> None:
        """A format is asked about every file, so one that claims too much takes the files of others."""
        model = Model.from_dict(random_case(seed, FEATURES).document())
        for path in (folder / "own.json", folder / "own.yaml"):
            model.save(path)
            if self._recognises(path):
                with showing("It recognises this model file of riskbound's own", path.read_text(encoding="utf-8")):
                    _expect_model("the file", self._read(path), model)

    def _check_saving(self, model: Stored, name: str) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name)
            model.save(path)
            _expect_model(f"the model that was saved as {name}", read_file(path, self._session), model)

    def _claims(self, path: Path) -> bool:
        """By the content or, for a format that has no hook for that, by the extension."""
        if hasattr(self._subject.entry.plugin, "riskbound_recognise"):
            return self._recognises(path)
        return path.name.lower().endswith(self._extensions)

    def _recognises(self, path: Path) -> bool:
        try:
            return bool(self._call("riskbound_recognise", path))
        except Exception as error:
            raise AssertionError(f"riskbound_recognise raised {error!r}") from error

    def _read(self, path: Path) -> Stored:
        model = self._call("riskbound_read", path)
        if not isinstance(model, Model | EpisodicModel | PlanningModel):
            raise AssertionError(f"riskbound_read returned {model!r}, which is no model")
        return model

    def _call(self, hook: str, path: Path) -> Any:
        session = self._session
        request = ReadRequest(
            str(path), path.read_bytes(), session, lambda name, needs: read_file(name, session, needs)
        )
        return session.registry.call(self._subject.entry, hook, request)

    @contextmanager
    def _scratch_file(self) -> Iterator[Path]:
        """A path with one of the format's extensions, in an empty folder."""
        extension = next(iter(self._extensions), "")
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder, f"scratch{extension}")


@contextmanager
def _stand_in_for(sample: Path) -> Iterator[Path]:
    """A free path with the sample's name, beside links to the sample's neighbours, since a file may name others."""
    with tempfile.TemporaryDirectory() as folder:
        for neighbour in sample.absolute().parent.iterdir():
            if neighbour.name.casefold() != sample.name.casefold():
                with suppress(OSError):  # not every system allows links, and most samples need none
                    Path(folder, neighbour.name).symlink_to(neighbour)
        yield Path(folder, sample.name)


def _expect_model(what: str, got: Stored, wanted: Stored) -> None:
    if got != wanted:
        raise AssertionError(f"{what} reads as {got.to_dict()}, not {wanted.to_dict()}")
