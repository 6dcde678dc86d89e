"""Runs the pretrained PP-OCR line recogniser that ships in the rapidocr wheel."""

from collections.abc import Mapping, Sequence
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import cv2
import numpy as np
import onnxruntime

from probgen.common.errors import InputError, install_command
from probgen.scans.ink import Floats

_MODEL = "rapidocr/models/PP-OCRv6_rec_small.onnx"
_HEIGHT = 48


class Recogniser:
    def __init__(self) -> None:
        # Only the file is needed, and importing rapidocr is slow.
        path = Path(str(distribution("rapidocr").locate_file(_MODEL)))
        if not path.exists():
            raise InputError(f"The installed rapidocr lacks the recogniser. Run: {install_command('scan')}")
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        onnxruntime.disable_telemetry_events()
        self._session = onnxruntime.InferenceSession(str(path), options, ["CPUExecutionProvider"])
        # Class 0 is the blank that stands between characters.
        listed = self._session.get_modelmeta().custom_metadata_map["character"].split("\n")
        self.characters: list[str] = ["", *filter(None, listed), " "]
        self._classes = {character: index for index, character in enumerate(self.characters)}

    def frames(self, darkness: Floats, stretch: float = 1.0) -> Floats:
        """For equal slices of a line of writing, from left to right, the probability of each character."""
        height, width = darkness.shape
        columns = 8 * max(4, round(width * stretch * _HEIGHT / height / 8))
        method = cv2.INTER_AREA if height > _HEIGHT else cv2.INTER_LINEAR
        picture = 1 - 2 * cv2.resize(darkness, (columns, _HEIGHT), interpolation=method)
        batch = np.repeat(picture[None, None], 3, axis=1).astype(np.float32)
        return np.asarray(self._session.run(None, {"x": batch})[0][0], np.float32)

    def gather(self, frames: Floats, groups: Sequence[Mapping[str, float]]) -> Floats:
        """A column for each group: the weighted sum of the probabilities of its characters."""
        gathered = np.zeros((len(frames), len(groups)), np.float32)
        for column, group in enumerate(groups):
            for character, weight in group.items():
                if character in self._classes:
                    gathered[:, column] += weight * frames[:, self._classes[character]]
        return gathered

    def likeliest_text(self, frames: Floats) -> str:
        best = frames.argmax(axis=1)
        return "".join(self.characters[index] for index in best[np.diff(best, prepend=0) != 0]).strip()


@cache
def load_recogniser() -> Recogniser:
    return Recogniser()
